import { type ClientComponent, filesAt, filesIn, type Keys, parsePath, uploadsAt } from '@tightwire/core/client'
import { use } from '../extras'
import { listen, reportAt } from '../runtime'
import type { DirectiveContext } from './registry'

/** Uploads the files of an event. The code that does it is fetched now, and a submit waits for that too. */
function send(el: Element, component: ClientComponent, path: Keys, event: Event): boolean {
  const files = filesIn(event) as File[]
  if (files.length)
    component
      .whileUploading(use('uploads').then(({ uploadFrom }) => uploadFrom(el, component, path, files)))
      .catch((error) => reportAt(el, error))
  return files.length > 0
}

/** `wire:model` on a file input. */
export function bindFileInput({ el, cleanup }: DirectiveContext, component: ClientComponent, path: Keys): void {
  const input = el as HTMLInputElement
  let wasBusy = false
  cleanup(listen(input, 'change', (event) => send(input, component, path, event)))
  cleanup(
    component.subscribe(() => {
      const isBusy = uploadsAt(component, path).some(({ status }) => status !== 'error')
      // An input that still names a file would not report the same one being chosen again. A single file that has arrived stays named.
      const held = filesAt(component, path)
      if (!isBusy && wasBusy && (input.multiple || held[0]?.name !== input.files?.[0]?.name)) input.value = ''
      wasBusy = isBusy || (wasBusy && !!input.value)
    }),
  )
}

/** `wire:upload="path"`: takes files that are dropped on the element or pasted in it. */
export function dropZone({ el, component, directive, cleanup }: DirectiveContext): void {
  const path = parsePath(directive.expression)
  const take = (event: Event): void => {
    el.removeAttribute('data-dragging')
    if (send(el, component, path, event)) event.preventDefault()
  }
  const hover = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes('Files')) return
    event.preventDefault()
    el.toggleAttribute('data-dragging', event.type === 'dragover' || el.contains(event.relatedTarget as Node))
  }
  for (const type of ['drop', 'paste']) cleanup(listen(el, type, take))
  for (const type of ['dragover', 'dragleave']) cleanup(listen(el, type, hover))
}
