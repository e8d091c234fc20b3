import type { Readable } from 'node:stream'
import type { UploadTarget } from '@tightwire/core/client'

export type Visibility = 'private' | 'public'

/** One upload. `session` is whatever its storage needs to carry on with it. */
export interface Transfer {
  id: string
  size: number
  session?: string | undefined
}

export interface StoredSource {
  storage: Storage
  id: string
  size: number
  type: string
}

/** Where uploads wait, and where `store()` puts them. A file is *incoming* while it can be written, and then *received*. */
export interface Storage {
  /** Makes room for an upload. The result gives its target, once it knows the URL by which bytes pass through the app. */
  begin(
    transfer: Transfer,
    options: { seconds: number; chunkSize: number },
  ): Promise<{ session?: string | undefined; target(relay: string): UploadTarget | Promise<UploadTarget> }>
  /** Takes bytes that pass through the app. `rest` is what follows the relay's URL. */
  receive(request: Request, transfer: Transfer, rest: string): Promise<Response>
  /** Puts an upload beyond the sender's reach, and says whether it is all there. */
  complete(transfer: Transfer, receipts: string[]): Promise<boolean>
  /** Removes what is incoming. */
  abort(transfer: Transfer): Promise<void>
  has(id: string): Promise<boolean>
  /** A received file's bytes, or a stretch of them with both ends included. */
  read(id: string, range?: { start: number; end: number }): Promise<Readable>
  remove(id: string): Promise<void>
  /** The bytes that temporary files take, or have been promised. */
  usage(): Promise<number>
  /** Removes the temporary files that were begun before this time. */
  sweep(before: number): Promise<void>
  put(key: string, source: StoredSource, visibility: Visibility): Promise<void>
}

/** What `disk()` and `s3()` return. */
export interface Disk {
  /** For Tightwire's own use. */
  readonly '~storage': Storage
}

/** An id holds its time, so that ids sort in the order of their files, and its size. */
export const createId = (time: number, order: number, size: number, random: string): string =>
  `${time.toString(36)}-${(order % 1296).toString(36).padStart(2, '0')}-${size.toString(36)}-${random}`

export function readId(id: string): { time: number; size: number } | undefined {
  const [, time, size] = /^([a-z\d]+)-[a-z\d]{2}-([a-z\d]+)-\w+$/.exec(id) ?? []
  return time && size ? { time: Number.parseInt(time, 36), size: Number.parseInt(size, 36) } : undefined
}
