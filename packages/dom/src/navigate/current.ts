import { findAttribute, overrideAttribute, records, words } from '../elements'

/** Marks the links that lead to where the user is. */
export function markCurrent(): void {
  for (const link of document.querySelectorAll<HTMLAnchorElement>('a[href]')) {
    const attribute = findAttribute(link, 'current')
    if (!(attribute ?? findAttribute(link, 'navigate')) || attribute?.includes('.ignore')) continue
    const tidy = (path: string): string => (attribute?.includes('.strict') ? path : path.replace(/\/$/, ''))
    const [here, there] = [tidy(location.pathname), tidy(link.pathname)]
    const isOurs = link.origin === location.origin && !link.getAttribute('href')?.startsWith('#')
    // Every path is under the root, so a link to that is current only there.
    const isUnder =
      !!attribute &&
      !attribute.includes('.exact') &&
      link.pathname !== '/' &&
      here.startsWith(there.endsWith('/') ? there : `${there}/`)
    const isCurrent = isOurs && (here === there || isUnder)
    link.toggleAttribute('data-current', isCurrent)
    overrideAttribute(link, 'aria-current', isCurrent ? (here === there ? 'page' : 'true') : undefined)
    const served = words(records.get(link)?.served?.get('class'))
    for (const name of words(attribute && link.getAttribute(attribute)))
      link.classList.toggle(name, isCurrent || served.includes(name))
  }
}
