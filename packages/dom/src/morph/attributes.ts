import { attributesOf, findAttribute, records, words } from '../elements'

/** The classes of a new render, with what the browser added or removed since the last one. */
function mergeClasses(el: Element, before: string | undefined, after: string | undefined): string | undefined {
  const [old, live] = [words(before), words(el.getAttribute('class'))]
  if (`${old}` === `${live}`) return after
  const kept = words(after).filter((name) => live.includes(name) || !old.includes(name))
  return [...new Set([...kept, ...live.filter((name) => !old.includes(name))])].join(' ') || undefined
}

/** The same for styles. They go through the CSSOM, which a content security policy allows. */
function mergeStyles(el: HTMLElement, before = '', after = ''): void {
  const old = document.createElement('p').style
  old.cssText = before
  const mine = [...el.style]
    .map((name) => [name, el.style.getPropertyValue(name), el.style.getPropertyPriority(name)] as const)
    .filter(([name, value]) => old.getPropertyValue(name) !== value)
  el.style.cssText = after
  for (const declaration of mine) el.style.setProperty(...declaration)
  if (!el.getAttribute('style')) el.removeAttribute('style')
}

/**
 * Applies what the server changed in an element's attributes, and nothing else. So what the user or a script changed,
 * such as an open `details` or an added class, stays until the server has something new to say about it.
 * Returns whether anything changed.
 */
export function morphAttributes(el: HTMLElement, to: Element): boolean {
  const record = records.get(el)
  const [before, after] = [record?.served ?? attributesOf(el), attributesOf(to)]
  let changed = false
  for (const name of before.size ? new Set([...before.keys(), ...after.keys()]) : after.keys()) {
    const [old, value] = [before.get(name), after.get(name)]
    if (old === value) continue
    changed = true
    const merged = name === 'class' ? mergeClasses(el, old, value) : value
    if (name === 'style' && el.style) mergeStyles(el, old, value)
    // Removing the attribute of a modal dialog would leave the page inert.
    else if (name === 'open' && value === undefined && el instanceof HTMLDialogElement) el.close()
    else if (merged === undefined) el.removeAttribute(name)
    // Cloning takes any name that the parser does, where setAttribute refuses `@click`.
    else el.setAttributeNode(Object.assign(to.getAttributeNode(name)?.cloneNode() as Attr, { value: merged }))
    // Once the user has touched a control, its attributes no longer decide what it shows.
    if (/^(INPUT:(value|checked)|OPTION:selected)$/.test(`${el.nodeName}:${name}`) && !findAttribute(el, 'model')) {
      const isValue = name === 'value'
      if (!isValue || !/^(file|checkbox|radio|hidden|button|submit|reset|image)$/.test((el as HTMLInputElement).type)) {
        Object.assign(el, { [name]: isValue ? (value ?? '') : value !== undefined })
      }
    }
  }
  if (record) record.served = after
  return changed
}
