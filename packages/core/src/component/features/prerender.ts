import { createClient } from '../../client/client'
import { Region, type ServerRegion } from '../../client/region'
import { TightwireError } from '../../protocol/error'
import type { Effects } from '../../protocol/messages'
import { suggest } from '../../protocol/nearest'
import { PRERENDERED } from '../../protocol/ranges'
import { type Dict, decode, type Json, own } from '../../protocol/values'
import type { Instance } from '../instance'

/** How each region renders on the server, or a function that loads that when it is first needed. */
export type ServerRegions = Dict<ServerRegion | (() => Promise<ServerRegion>)>

export interface Placed {
  /** Its component's id. */
  owner: string
  name: string
  key: string
  props: Json
}

/** What the components of one mount tell about the regions in it. */
export class PageRegions {
  readonly names = new Set<string>()
  /** The regions to render on the server, by the mark that stands round their fallback. */
  readonly marked = new Map<string, Placed[]>()
  /** What the browser will start each component from, by id. */
  readonly starts = new Map<string, [snapshot: string, effects: Effects]>()
}

const MARKED = /<!--ssr:(\w+)-->(.*?)<!--\/ssr:\1-->/gs

/** Nothing on the server sends a commit or waits for a timer. */
const inertClient = (report: (error: unknown) => void) =>
  createClient({ transport: () => new Promise(() => {}), clock: { after: () => () => {} }, report })

/**
 * Renders the marked regions of a mount's HTML. They see what the browser will, which has no secret fields. One that
 * fails is reported and keeps its fallback, so the browser mounts it afresh.
 */
export async function prerender(html: string, page: PageRegions, { server, visit, types }: Instance): Promise<string> {
  const { regions, onError } = server.options
  if (!regions || !page.marked.size) return html
  const report = (error: unknown): void => onError?.(error, visit)
  const client = inertClient(report)
  client.learn({ types })

  async function render({ owner, name, key, props }: Placed, known: ServerRegions): Promise<string> {
    const [snapshot, effects] = page.starts.get(owner) as [string, Effects]
    const component = client.components.get(owner) ?? client.add(snapshot, effects)
    const registration = own<ServerRegions[string]>(known, name)
    if (!registration) {
      throw new TightwireError(
        'unknown_region',
        `Component "${component.name}" renders the region "${name}" on the server, but it is not in createApp({ regions }).${suggest(name, Object.keys(known))}`,
      )
    }
    const region = new Region(component, undefined, `${name}:${key}`)
    region.setProps(decode(props) as Dict)
    return (typeof registration === 'function' ? await registration() : registration).render(region)
  }

  const contents = await Promise.all(
    [...html.matchAll(MARKED)].map(async ([, mark, fallback]) => {
      const placed = page.marked.get(mark as string)?.shift()
      try {
        return placed ? `<!--${PRERENDERED}-->${await render(placed, regions)}` : fallback
      } catch (error) {
        report(error)
        return fallback
      }
    }),
  )
  return html.replace(MARKED, () => contents.shift() as string)
}
