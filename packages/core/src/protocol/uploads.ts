/** An uploaded file as the browser's state has it. */
export interface UploadedFile {
  id: string
  /** As the user's machine gave it. It is only ever text. */
  name: string
  size: number
  /** Judged from the content. */
  type: string
  extension: string
  width?: number | undefined
  height?: number | undefined
  /** A signed, expiring URL, for media that is safe to show. */
  previewUrl?: string | undefined
}

/** Where a file's bytes go: to a tus endpoint, or in parts of one size, each with a PUT to its own URL. */
export type UploadTarget =
  { kind: 'tus'; url: string; chunkSize: number } | { kind: 'parts'; urls: string[]; partSize: number }

/** The result of `$uploadStart`. The ticket is signed, and names the upload in later calls. */
export type UploadGrant = { ticket: string; target: UploadTarget; problem?: undefined } | { problem: string }

/** The result of `$uploadFinish`. */
export type UploadVerdict = { id: string; problem?: undefined } | { problem: string }
