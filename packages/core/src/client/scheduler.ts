import type { Client } from './client'
import type { ClientComponent } from './component'
import { Message } from './message'
import { modelUpdates } from './model'
import { SYNC } from './queue'
import { send } from './request'

/** How long calls collect before they leave together, in milliseconds. */
const BUNDLE_DELAY = 5

/** The descendants that go along with a component's commits, parents first. */
const followersOf = (component: ClientComponent): ClientComponent[] =>
  [...component.children].flatMap((child) => (child.link?.follows ? [child, ...followersOf(child)] : []))

/** The lanes that have something to send. A sync that finds no edit left is settled here, without a request. */
function readyLanes(component: ClientComponent): Set<string> {
  const { queue, lanes } = component
  const ready = new Set<string>()
  for (const pending of queue.calls) {
    if (pending.held || pending.message || lanes.has(pending.lane)) continue
    if (pending.name === SYNC && !queue.edits.length && !modelUpdates(component).length) pending.end()
    else ready.add(pending.lane)
  }
  return ready
}

/** Decides what is sent, when, and with what. */
export class Scheduler {
  readonly #waiting = new Set<ClientComponent>()
  readonly #client: Client
  #scheduled = false

  constructor(client: Client) {
    this.#client = client
  }

  /** Looks at a component's queue in a moment. */
  wake(component: ClientComponent): void {
    if (component.queue.calls.length) this.#waiting.add(component)
    if (this.#scheduled || !this.#waiting.size) return
    this.#scheduled = true
    this.#client.clock.after(BUNDLE_DELAY, () => this.#flush())
  }

  #flush(): void {
    this.#scheduled = false
    const depth = ({ data }: ClientComponent): number => data.memo.depth ?? 0
    const components = [...this.#waiting].sort((a, b) => depth(a) - depth(b))
    this.#waiting.clear()
    const requests: Message[][] = []
    let bundle: Message[] = []
    // A parent that waits for a busy follower goes first, or its followers could take turns for ever.
    const reserved = new Set<ClientComponent>()
    for (const component of components) {
      for (const lane of readyLanes(component)) {
        if (lane) {
          requests.push([new Message(component, lane)])
          continue
        }
        const family = [component, ...followersOf(component)]
        if (family.some((member) => member.lanes.has('') || reserved.has(member))) {
          for (const member of family) reserved.add(member)
          this.#waiting.add(component)
          continue
        }
        const messages = family.map((member) => new Message(member, ''))
        ;(messages[0] as Message).leads = messages.length > 1
        if (!bundle.length || bundle.length + messages.length > (this.#client.settings.components ?? 200)) {
          bundle = []
          requests.push(bundle)
        }
        bundle.push(...messages)
      }
    }
    for (const messages of requests) send(this.#client, messages).catch(this.#client.report)
  }
}
