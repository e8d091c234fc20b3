import { type Html, html, Placeholder } from '../../../html/template'
import { parsePath } from '../../../protocol/paths'
import type { Instance } from '../../instance'
import type { Leaf } from '../../plan'
import { leavesAt } from '../basics'
import { formatQuery } from '../query'
import { currentQuery, paramName, paramsFor } from '../url'
import type { CursorPage, Page } from './paginate'

/** The options of {@link pageLinks}. */
export interface PageLinksOptions {
  /** The field that holds the page's number or cursor. The default is `page`. */
  field?: string
  /** A selector to bring into view after a click, or `false`. The default is the component. */
  scrollTo?: string | false
  labels?: { navigation?: string; previous?: string; next?: string; page?: (page: number) => string }
}

/** The first and last page and those round the current one. `null` stands for a gap. */
function pageNumbers(page: number, lastPage: number): (number | null)[] {
  const wanted = [1, page - 2, page - 1, page, page + 1, page + 2, lastPage].filter((n) => n >= 1 && n <= lastPage)
  return [...new Set(wanted)].flatMap((n, i, all) => {
    const gap = n - (all[i - 1] ?? 0)
    return gap === 1 ? [n] : [gap === 2 ? n - 1 : null, n]
  })
}

/**
 * Accessible links to the other pages. They are real links when the field is in the URL, and buttons when it is not.
 *
 * @example
 * html`${pageLinks(await computed.users)}`
 */
export function pageLinks(paginator: Page<unknown> | CursorPage<unknown>, options: PageLinksOptions = {}): Html {
  const { field = 'page', scrollTo = '', labels = {} } = options
  return new Placeholder<Instance>((instance) => {
    if (paginator.previous === null && paginator.next === null) return null
    const [leaf] = leavesAt(instance, parsePath(field)) as [Leaf]
    const query = currentQuery(instance)
    const link = (target: string | number | null, text: string | number, rel?: string): Html => {
      const label = rel ? undefined : (labels.page?.(target as number) ?? `Page ${target}`)
      const current = !rel && 'page' in paginator && target === paginator.page ? 'page' : undefined
      if (!leaf.options.url) {
        return html`<button type="button" aria-label="${label}" aria-current="${current}" disabled="${target === null}" wire:click="$set(${field}, ${target}); $scrollTo(${scrollTo})">${text}</button>`
      }
      if (target === null) return html`<a role="link" aria-disabled="true">${text}</a>`
      const href = `?${formatQuery(query.set(paramName(leaf), paramsFor(leaf, target)))}`
      return html`<a href="${href}" rel="${rel}" aria-label="${label}" aria-current="${current}" wire:click.prevent="$set(${field}, ${target}); $scrollTo(${scrollTo})">${text}</a>`
    }
    const numbers = 'page' in paginator && paginator.lastPage ? pageNumbers(paginator.page, paginator.lastPage) : []
    return html`<nav class="tightwire-pages" aria-label="${labels.navigation ?? 'Pagination'}"><ul>
      <li wire:key="previous">${link(paginator.previous, labels.previous ?? 'Previous', 'prev')}</li>
      ${numbers.map((n) => (n === null ? html`<li aria-hidden="true">…</li>` : html`<li wire:key="${n}">${link(n, n)}</li>`))}
      <li wire:key="next">${link(paginator.next, labels.next ?? 'Next', 'next')}</li>
    </ul></nav>`
  })
}
