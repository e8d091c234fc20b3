/**
 * How an element differs from its last render. Its children are counted in items: an element or a range, with the text
 * and comments before it. The last item is the text after the last element.
 */
export interface Patch {
  /** The element's tag, which the browser checks. */
  tag: string
  /** The text and comments before it, as HTML, if they changed. */
  lead?: string | undefined
  /** Its new start tag, if an attribute changed. */
  open?: string | undefined
  /** The number of items that it had, which the browser checks. */
  count?: number | undefined
  /** Its new items, if any changed. */
  items?: Step[] | undefined
}

export type Step =
  /** The HTML of some items. */
  | string
  /** Old items that are kept as they are. */
  | [from: number, count: number]
  /** An old item, whose element changes. */
  | [from: number, patch: Patch]
