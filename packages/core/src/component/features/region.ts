import { jsonAttribute } from '../../html/escape'
import { type Html, html, raw } from '../../html/template'
import { type Dict, encode } from '../../protocol/values'

export interface RegionOptions {
  /** Tells regions of one name apart. A new key mounts the region again. */
  key?: string | number
  /** `false` keeps this region from saving anything in the browser. */
  persist?: boolean
  /** Props for the React or Vue component. A render that changes them updates it. */
  props?: Dict
  /** Shown until the region has mounted. */
  fallback?: Html | string
}

/**
 * A place for a React or Vue component, registered under this name with `start({ regions })`.
 *
 * @example
 * html`<section>${region('chart', { fallback: 'Loading…' })}</section>`
 */
export function region(name: string, { key, persist, props, fallback }: RegionOptions = {}): Html {
  const encoded =
    props && raw(jsonAttribute('wire:props', JSON.stringify(encode(props, `The props of region "${name}"`))))
  const saves = persist === false ? 'false' : undefined
  return html`<div wire:region="${name}" wire:key="${key}" data-persist="${saves}" wire:ignore ${encoded}>${fallback}</div>`
}
