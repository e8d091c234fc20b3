import { islandName } from '../protocol/ranges'
import type { Client } from './client'
import type { ClientComponent } from './component'
import { Message } from './message'
import { modelUpdates } from './model'
import { isEdit, SYNC } from './queue'
import { send } from './request'

/** How long calls collect before they leave together, in milliseconds. */
const BUNDLE_DELAY = 5

/**
 * The descendants that go along with a commit, parents first. Those in an island belong to that island's commits, and
 * go with the main lane's only if they are free, so that a slow island never holds it up.
 */
const followersOf = (component: ClientComponent, lane: string): ClientComponent[] =>
  [...component.children].flatMap((child) => {
    const { follows, island } = child.link ?? {}
    const goes = lane ? island && lane === `island:${islandName(island)}` : !island || !child.lanes.has('')
    return follows && goes ? [child, ...followersOf(child, '')] : []
  })

const firstAction = ({ queue }: ClientComponent, lane: string): number =>
  queue.calls.find((each) => each.lane === lane && each.name !== SYNC && !each.held && !each.message)?.order ?? Infinity

/** The lanes that have something to send. A sync that finds no edit left is settled here, without a request. */
function readyLanes(component: ClientComponent): Set<string> {
  const { queue, lanes } = component
  const ready = new Set<string>()
  for (const pending of queue.sendable) {
    if (isEdit(pending) || pending.held || pending.message || lanes.has(pending.lane)) continue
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
        const followers = followersOf(component, lane)
        // A bound child's action may change the parent's value, so one that was called first goes first.
        if (
          followers.some(
            (member) =>
              member.link?.model &&
              firstAction(member, '') < firstAction(component, lane) &&
              firstAction(component, lane) < Infinity,
          )
        ) {
          this.#waiting.add(component)
          continue
        }
        const family = lane ? followers : [component, ...followers]
        if (family.some((member) => member.lanes.has('') || reserved.has(member))) {
          for (const member of family) reserved.add(member)
          this.#waiting.add(component)
          continue
        }
        const leader = new Message(component, lane)
        const messages = [leader, ...followers.map((member) => new Message(member, ''))]
        leader.leads = followers.length > 0
        if (lane || leader.calls.some(({ options }) => options.isolated)) {
          requests.push(messages)
          continue
        }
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
