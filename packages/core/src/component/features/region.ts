import { jsonAttribute } from '../../html/escape'
import { type Html, html, Placeholder, raw } from '../../html/template'
import { type Dict, encode } from '../../protocol/values'
import type { Instance } from '../instance'

/** The options of `region()` and `.region()`. */
export interface RegionOptions {
  /** Tells regions of one name apart. A new key mounts the region again. */
  key?: string | number
  /** `false` keeps this region from saving anything in the browser. */
  persist?: boolean
  /** Props for the React or Vue component. A render that changes them updates it. */
  props?: Dict
  /** Shown until the region has mounted. */
  fallback?: Html | string
  /** Renders the region on the server too, so that the first paint has it. */
  ssr?: boolean
}

/**
 * A place for a React or Vue component, registered under this name with `start({ regions })`.
 *
 * @example
 * html`<section>${region('chart', { fallback: 'Loading…' })}</section>`
 */
export function region(name: string, { key, persist, props, fallback, ssr }: RegionOptions = {}): Html {
  const encoded = encode(props ?? {}, `The props of region "${name}"`)
  const attribute = props && raw(jsonAttribute('wire:props', JSON.stringify(encoded)))
  const saves = persist === false ? 'false' : undefined
  // A layout has no component.
  return new Placeholder<Instance | undefined>((instance) => {
    const page = instance?.exchange.page
    page?.names.add(name)
    let content = fallback
    if (ssr && instance) {
      // The mark is the same in every render, so that no reply has anything to say about it.
      const mark = instance.server.signer.digest(JSON.stringify([instance.id, name, key])).replaceAll('-', '_')
      page?.marked.set(mark, [
        ...(page.marked.get(mark) ?? []),
        { owner: instance.id, name, key: `${key ?? ''}`, props: encoded },
      ])
      content = html`${raw(`<!--ssr:${mark}-->`)}${fallback}${raw(`<!--/ssr:${mark}-->`)}`
    }
    return html`<div wire:region="${name}" wire:key="${key}" data-persist="${saves}" wire:ignore ${attribute}>${content}</div>`
  })
}
