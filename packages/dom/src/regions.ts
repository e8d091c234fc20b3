import {
  type ClientComponent,
  type Dict,
  decode,
  own,
  PRERENDERED,
  Region,
  type RegionRenderer,
  type Remover,
  TightwireError,
} from '@tightwire/core/client'
import type { DirectiveContext } from './directives/registry'
import { hooks, reportAt } from './runtime'

/** A region's renderer, or a function that loads one when a page first needs it. */
export type RegionRegistration = RegionRenderer | (() => Promise<RegionRenderer>)

export const registrations: Dict<RegionRegistration> = {}

/** The names under which each component's live regions save their state. */
const namesInUse = new WeakMap<ClientComponent, Set<string>>()

/** A name for saved state that no other live region of the component has. */
export function claimName(component: ClientComponent, wanted: string, cleanup: (run: Remover) => void): string {
  const names = namesInUse.get(component) ?? new Set()
  let name = wanted
  for (let twin = 2; names.has(name); twin++) name = `${wanted}#${twin}`
  namesInUse.set(component, names.add(name))
  cleanup(() => names.delete(name))
  return name
}

/** Whether a region holds what the server rendered for it. It says so once: a later mount starts afresh. */
function takePrerendered({ firstChild: mark }: Element): boolean {
  const found = mark instanceof Comment && mark.data === PRERENDERED
  if (found) mark.remove()
  return found
}

/** `wire:region`: mounts once, and unmounts once when the element goes. */
export function region({ el, component, directive, cleanup }: DirectiveContext): void {
  const name = directive.expression
  const registration = own<RegionRegistration>(registrations, name)
  if (!registration) {
    const known = Object.keys(registrations).join(', ') || 'none'
    throw new TightwireError(
      'unknown_region',
      `The region "${name}" is not registered with start({ regions }). Known regions: ${known}.`,
    )
  }
  const keyed = `${name}:${el.getAttribute('wire:key') ?? ''}`
  const savedAs = claimName(component, keyed, cleanup)
  const readProps = (): Dict => decode(JSON.parse(el.getAttribute('wire:props') ?? '{}')) as Dict
  // A render may change the props while the region's code is on its way.
  const servedProps = takePrerendered(el) && readProps()
  let wanted = true
  cleanup(() => {
    wanted = false
  })
  const mount = (renderer: RegionRenderer, hydration?: typeof import('./hydration')): void => {
    if (!wanted) return
    const state = new Region(
      component,
      renderer.persist === false || el.dataset.persist === 'false' ? undefined : savedAs,
      servedProps ? keyed : undefined,
    )
    state.setProps(servedProps || readProps())
    const update = (): unknown => state.hydrating || state.setProps(readProps())
    cleanup(hooks.on('morphed', (event) => event.component === component && update()))
    if (hydration) {
      const enterAgain = hydration.noteEarlyInput(el, renderer, cleanup)
      state.onHydrated(() => {
        update()
        enterAgain()
      })
    }
    cleanup(renderer.mount(el, state, (error) => reportAt(el, error)))
  }
  const isLoaded = typeof registration !== 'function'
  if (isLoaded && !servedProps) mount(registration)
  else {
    Promise.all([isLoaded ? registration : registration(), servedProps ? import('./hydration') : undefined])
      .then(([renderer, hydration]) => {
        registrations[name] = renderer
        mount(renderer, hydration)
      })
      .catch((error) => reportAt(el, error))
  }
}
