import type { Keys } from '../protocol/paths'
import type { UploadedFile } from '../protocol/uploads'
import type { ClientComponent } from './component'

/** The part of a `File` that the client needs. */
export interface PickedFile {
  readonly name: string
  readonly size: number
}

/** One file on its way. Each change gives a new object. */
export interface Upload {
  /** Stays the same through retries. */
  readonly key: number
  readonly path: Keys
  readonly name: string
  readonly size: number
  readonly status: 'waiting' | 'uploading' | 'error'
  /** From 0 to 100. */
  readonly progress: number
  readonly error?: string | undefined
  /** Stops it and takes it off the list. For one that has failed, this only dismisses it. */
  cancel(): void
  /** Tries a failed one again, from where it stopped if that is possible. */
  retry(): void
}

export interface UploadCallbacks {
  /** Every file has arrived and was accepted. */
  finish?: ((ids: string[]) => void) | undefined
  error?: ((message: string) => void) | undefined
  /** `detail.progress` is the share of all the bytes, from 0 to 100. */
  progress?: ((event: { detail: { progress: number } }) => void) | undefined
  cancelled?: (() => void) | undefined
  /** For a list: `false` replaces the files that it has. */
  append?: boolean | undefined
}

/** Uploads files to a field. It resolves once each has arrived, failed or been cancelled. */
export type Uploader = (
  component: ClientComponent,
  path: Keys,
  files: PickedFile[],
  callbacks?: UploadCallbacks,
) => Promise<void>

/** What `useUpload()` returns. */
export interface UploadMembers {
  /** The files that the field has. */
  readonly files: readonly UploadedFile[]
  /** The files that are on their way, or have failed. */
  readonly pending: readonly Upload[]
  readonly uploading: boolean
  /** Takes a `File`, a `FileList`, or what a change, drop or paste event holds. */
  upload(
    source: PickedFile | ArrayLike<PickedFile> | { readonly type: string; readonly target: unknown } | null | undefined,
  ): Promise<void>
  /** Takes a file out of the field. */
  remove(id: string): Promise<void>
  /** Cancels all that are on their way. */
  cancel(): void
}
