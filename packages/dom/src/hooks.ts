import type { ClientComponent, ClientHooks, Dict, Remover } from '@tightwire/core/client'
import type { Directive } from './directives/registry'

interface ElementEvent {
  el: Element
  component: ClientComponent
}

/** Every hook that `Tightwire.hook` takes. */
export interface Hooks extends ClientHooks {
  /** A component and its elements are set up. */
  'component.initialized'(event: { component: ClientComponent }): void
  'element.init'(event: ElementEvent): void
  /** A `wire:*` attribute inside a component is being set up. */
  'directive.init'(event: ElementEvent & { directive: Directive; cleanup(run: Remover): void }): void
  /** A `wire:*` attribute is being set up, inside a component or not. */
  'directive.global.init'(event: { el: Element; directive: Directive; cleanup(run: Remover): void }): void
  /** An expression is about to run. Objects that are added to `scopes` offer it more names. */
  'expression.scope'(event: ElementEvent & { scopes: object[] }): void
  morph(event: ElementEvent): void
  morphed(event: ElementEvent): void
  /** `skip` leaves the element alone, `childrenOnly` its attributes, and `skipChildren` its content. */
  'morph.updating'(
    event: ElementEvent & { toEl: Element; skip(): void; childrenOnly(): void; skipChildren(): void },
  ): void
  'morph.updated'(event: ElementEvent): void
  'morph.removing'(event: ElementEvent & { skip(): void }): void
  'morph.removed'(event: ElementEvent): void
  'morph.adding'(event: ElementEvent & { skip(): void }): void
  'morph.added'(event: ElementEvent): void
  /** The page lacks a slot or an island that a render took for granted. */
  'range.lost'(event: { component: ClientComponent; key: string }): void
  'island.morph'(event: { component: ClientComponent; key: string }): void
  'island.morphed'(event: { component: ClientComponent; key: string }): void
  /** A piece of an action's output has arrived. */
  stream(event: { component: ClientComponent; target: string; content: string }): void
  /** A page is about to be fetched. Add to `headers` to send more. */
  'navigate.request'(event: { url: string; headers: Dict<string> }): void
  /** The browser went back or forward. A listener returns `true` if that leads to another page. */
  'history.pop'(): unknown
  /** A directive or a region has gone wrong at an element. */
  'element.error'(event: { el: Element; error: unknown }): void
}
