import { type ClientComponent, formatPath, type Keys, type Remover } from '@tightwire/core/client'
import { createUploader } from '@tightwire/core/uploader'
import { announce } from '../runtime'
import { transfer } from './transfer'

export const upload = createUploader(transfer)

/** Uploads on an element's behalf, and tells it how that goes. */
export function uploadFrom(el: Element, component: ClientComponent, path: Keys, files: File[]): Promise<void> {
  const emit = (name: string, more?: object): void =>
    void announce(el, `tightwire-upload-${name}`, { id: component.id, property: formatPath(path), ...more })
  emit('start')
  return upload(component, path, files, {
    finish: () => emit('finish'),
    error: (message) => emit('error', { message }),
    progress: ({ detail }) => emit('progress', detail),
    cancelled: () => emit('cancel'),
  })
}

export const install = (): Remover[] => []
