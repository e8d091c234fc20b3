import { type ActionInfo, activeCalls, type ClientComponent, type Remover } from '@tightwire/core/client'
import { findAttribute, overrideAttribute } from './elements'
import { after, hooks, listen } from './runtime'

/** Makes a form's controls unusable, and returns what undoes that. */
function lock(form: HTMLFormElement): Remover {
  const focused = document.activeElement as HTMLElement
  const locked: [Element, string][] = []
  for (const control of form.elements) {
    const attribute =
      control.matches('select,[type=checkbox],[type=radio],[type=range],[type=color],[type=file]') ||
      (control as HTMLButtonElement).type === 'submit'
        ? 'disabled'
        : 'readonly'
    if (
      control.closest('[wire\\:ignore]') ||
      (attribute === 'readonly' && !control.matches('input,textarea')) ||
      control.hasAttribute(attribute)
    )
      continue
    control.setAttribute(attribute, '')
    locked.push([control, attribute])
  }
  return () => {
    for (const [control, attribute] of locked) overrideAttribute(control, attribute, undefined)
    // A control that is disabled loses the focus, which would strand someone who uses the keyboard.
    if (focused !== document.body && document.activeElement === document.body) focused.focus({ preventScroll: true })
  }
}

/** Holds a submit until its component's uploads have ended. If one fails, the form is not sent without it. */
async function waitForUploads({ component, defer, fire, cancel }: ActionInfo): Promise<void> {
  if (!component.uploading.size) return
  defer()
  const failures = (): unknown[] => component.uploads.filter(({ status }) => status === 'error')
  const before = failures()
  while (component.uploading.size) await Promise.allSettled(component.uploading)
  if (failures().every((upload) => before.includes(upload))) fire()
  else cancel()
}

/**
 * A call that is made while a form is being submitted, by `wire:submit` or by a region's own handler, is that form's
 * submit. The form cannot be sent again until it has ended, and if it ends in errors, the first invalid control gets the focus.
 */
function installSubmits(): Remover[] {
  const busy = new WeakMap<EventTarget, number>()
  let submit: Event | undefined
  return [
    listen(
      window,
      'submit',
      (event) => {
        submit = event
        if (!busy.get(event.target as EventTarget)) return
        event.preventDefault()
        event.stopImmediatePropagation()
      },
      true,
    ),
    hooks.on('action', ({ action, onFinish, onError }) => {
      // An event has no phase once it has been dispatched.
      if (!submit?.eventPhase) return
      const form = submit.target as HTMLFormElement
      const count = busy.get(form) ?? 0
      const unlock = !count && findAttribute(form, 'submit') ? lock(form) : undefined
      let invalid = false
      waitForUploads(action)
      busy.set(form, count + 1)
      onError(({ error }) => {
        invalid = error.code === 'validation'
      })
      onFinish(() => {
        busy.set(form, (busy.get(form) ?? 1) - 1)
        unlock?.()
        // A region has yet to render its errors.
        if (invalid) after(0, () => form.querySelector<HTMLElement>('[aria-invalid=true]')?.focus())
      })
    }),
  ]
}

/** Keeps `data-loading` on the elements whose calls are under way. */
function markOrigins(component: ClientComponent): Remover {
  let marked: Element[] = []
  return component.subscribe(() => {
    const origins = activeCalls(component).flatMap(({ options }) =>
      options.origin instanceof Element && !options.poll ? [options.origin] : [],
    )
    for (const el of [...marked, ...origins]) el.toggleAttribute('data-loading', origins.includes(el))
    // The server ticks this box, so a click that it did not agree with is taken back.
    for (const el of marked as HTMLInputElement[])
      if (!origins.includes(el) && el.hasAttribute('wire:controlled')) el.checked = el.defaultChecked
    marked = origins
  })
}

export const installForms = (): Remover[] => [
  ...installSubmits(),
  hooks.on('component.init', ({ component, cleanup }) => cleanup(markOrigins(component))),
]
