import { getIn, type Keys, type PathInput, parsePath } from '../protocol/paths'
import type { UploadedFile } from '../protocol/uploads'
import { equal, own } from '../protocol/values'
import type { ClientComponent } from './component'
import type { Region, Track } from './region'
import type { PickedFile, Upload, UploadCallbacks, UploadMembers } from './upload-types'

export const uploadsAt = ({ uploads }: ClientComponent, path: Keys): Upload[] =>
  uploads.filter((upload) => equal(upload.path, path))

export const filesAt = (component: ClientComponent, path: Keys): UploadedFile[] =>
  [component.get(path) ?? []].flat() as UploadedFile[]

/** The files in a `File`, a list of them, or a change, drop or paste event. They are taken now, while the event has them. */
export function filesIn(source: unknown): PickedFile[] {
  type Holder = { files?: ArrayLike<PickedFile> } | undefined
  const { dataTransfer, clipboardData, target } = (source ?? {}) as Record<string, Holder>
  const list = (dataTransfer ?? clipboardData ?? target)?.files ?? (target ? [] : (source ?? []))
  return 'size' in (list as object) ? [list as PickedFile] : Array.from(list as ArrayLike<PickedFile>)
}

export const upload = (
  component: ClientComponent,
  path: PathInput,
  source: unknown,
  callbacks?: UploadCallbacks,
): Promise<void> =>
  component.whileUploading(component.client.upload(component, parsePath(path), filesIn(source), callbacks))

export function removeUpload(component: ClientComponent, path: PathInput, id?: string): Promise<void> {
  const value = component.get(path)
  return component.set(path, Array.isArray(value) ? value.filter((file) => own(file, 'id') !== id) : null)
}

export function cancelUploads(component: ClientComponent, path: PathInput): void {
  for (const each of uploadsAt(component, parsePath(path))) each.cancel()
}

/** The members of `useUpload()`. */
export function uploadMembers(region: Region, target: PathInput, track: Track): UploadMembers {
  const { component } = region
  const path = parsePath(target)
  const pending = (): Upload[] => track('uploads', () => component.uploads) && uploadsAt(component, path)
  return {
    get files() {
      return [track(`get.${target}`, () => getIn(region.state, path)) ?? []].flat() as UploadedFile[]
    },
    get pending() {
      return pending()
    },
    get uploading() {
      return pending().some(({ status }) => status !== 'error')
    },
    upload: (source) => upload(component, path, source),
    remove: (id) => removeUpload(component, path, id),
    cancel: () => cancelUploads(component, path),
  }
}
