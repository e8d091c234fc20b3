import type { RegionRenderer, Remover } from '@tightwire/core/client'
import { listen } from './runtime'

type Control = HTMLInputElement & Pick<HTMLSelectElement, 'options'>

const CONTROLS = 'input,textarea,select'

const shownBy = ({ options, value, checked }: Control): string =>
  `${options ? [...options].map((option) => option.selected) : [checked, value]}`

/** A control as it was before any input. Its attributes do not tell: a browser rounds a range, and tidies a colour. */
function untouched(el: Control): Control {
  const form = document.createElement('form')
  const copy = form.appendChild(el.cloneNode(true) as Control)
  copy.removeAttribute('form')
  form.reset()
  return copy
}

/** What enters a control's present value again, if the user has changed it. */
function entryOf(el: Control): (() => void) | undefined {
  const { value, checked, type, options } = el
  const served = untouched(el)
  if (shownBy(el) === shownBy(served) || (type === 'radio' && !checked)) return
  if (/^(checkbox|radio)$/.test(type)) return () => Object.assign(el, { checked: !checked }).click()
  const chosen = [...(options ?? [])].filter((option) => option.selected).map((option) => option.value)
  return () => {
    if (options) for (const option of options) option.selected = chosen.includes(option.value)
    else if (type !== 'file') {
      // React watches the element's own `value`, and hears only of a change that it has not seen there.
      el.value = served.value
      Reflect.set(Object.getPrototypeOf(el), 'value', value, el)
    }
    for (const name of ['input', 'change']) el.dispatchEvent(new Event(name, { bubbles: true }))
  }
}

/**
 * Notes what the user entered in a region's server-rendered controls, which no framework has heard of yet. The result
 * enters it again: call that when the region has hydrated, and again for each part that does so later.
 */
export function noteEarlyInput(
  host: Element,
  { hydratesOnEvents }: RegionRenderer,
  cleanup: (run: Remover) => void,
): () => void {
  const controls = [...host.querySelectorAll<Control>(CONTROLS)]
  const entered = new Map(controls.map((el) => [el, entryOf(el)]))
  // A framework leaves properties of its own on a control that it listens to.
  const sizes = new Map(controls.map((el) => [el, Reflect.ownKeys(el).length]))
  const isHeard = (el: Control): boolean => Reflect.ownKeys(el).length !== sizes.get(el)
  const tried = new Set<Control>()
  let entering: Control | undefined
  cleanup(
    listen(host, 'input', ({ target }) => {
      const el = target as Control
      if (el === entering || !entered.has(el)) return
      if (isHeard(el)) entered.delete(el)
      else entered.set(el, entryOf(el))
    }),
  )
  async function enterAll(): Promise<void> {
    for (const [el, enter] of entered) {
      if (!enter) continue
      // Vue renders in between, and only then knows the list that the next checkbox adds to.
      await undefined
      if (!el.isConnected || entered.get(el) !== enter) continue
      if (isHeard(el)) entered.delete(el)
      else if (hydratesOnEvents || tried.has(el)) continue
      // One that nothing listens to may still be heard by an element round it.
      tried.add(el)
      entering = el
      enter()
      entering = undefined
    }
  }
  let last = Promise.resolve()
  return () => {
    last = last.then(enterAll)
  }
}
