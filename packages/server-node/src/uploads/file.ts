import { randomBytes } from 'node:crypto'
import { Readable } from 'node:stream'
import { TightwireError } from '@tightwire/core'
import type { UploadedFile } from '@tightwire/core/client'
import type { Visibility } from './storage'
import type { Uploads } from './uploads'

/** Where `store()` and `storeAs()` keep a file, and who may read it. */
export interface StoreOptions {
  /** One of `createApp({ uploads: { disks } })`. The default is the app's own storage. */
  disk?: string
  /** The default is `private`. */
  visibility?: Visibility
}

const MAX_NAME_BYTES = 200

/** Any text as one harmless segment of a path, on any system. */
function toSegment(name: string): string {
  const safe = name
    .replace(/[\p{Cc}\p{Cf}\p{Cs}/\\:*?"<>|]/gu, '_')
    .replace(/^[. ]|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))/gi, '_')
  const characters = [...safe]
  // The end has the extension, so it is the middle that is cut.
  while (Buffer.byteLength(characters.join('')) > MAX_NAME_BYTES) characters.splice(-20, 1)
  return characters.join('') || '_'
}

/** An uploaded file that has passed its field's rules. It is deleted when it leaves the state, or after 24 hours. */
export class TemporaryFile implements UploadedFile {
  readonly id: string
  /** As the user's machine gave it. It is only ever text. */
  readonly name: string
  readonly size: number
  /** Judged from the content. */
  readonly type: string
  /** The extension that goes with `type`. */
  readonly extension: string
  readonly width: number | undefined
  readonly height: number | undefined
  readonly #uploads: Uploads
  readonly #user: string | undefined

  constructor(uploads: Uploads, file: UploadedFile, user: string | undefined) {
    this.#uploads = uploads
    this.#user = user
    this.id = file.id
    this.name = file.name
    this.size = file.size
    this.type = file.type
    this.extension = file.extension
    this.width = file.width
    this.height = file.height
  }

  /** A URL that shows the file to this user for at least half an hour. Only media that cannot run script has one. */
  get previewUrl(): string | undefined {
    return this.#uploads.previewUrl(this, this.#user)
  }

  /** Whether it is still there. */
  exists(): Promise<boolean> {
    return this.#uploads.storage.has(this.id)
  }

  stream(): Readable {
    const open = (): Promise<Readable> => this.#uploads.storage.read(this.id)
    return Readable.from(
      (async function* () {
        yield* await open()
      })(),
      { objectMode: false },
    )
  }

  /** Keeps the file under a random name with the right extension, and returns its path on the disk. */
  store(directory: string, options?: StoreOptions): Promise<string> {
    return this.storeAs(directory, `${randomBytes(16).toString('hex')}.${this.extension}`, options)
  }

  /** Keeps the file under a name, in place of any that has it, and returns its path. The name is made one safe segment. */
  async storeAs(directory: string, name: string, { disk, visibility = 'private' }: StoreOptions = {}): Promise<string> {
    const folders = directory.split('/').filter(Boolean)
    if (folders.some((folder) => folder !== toSegment(folder)) || !/^(private|public)$/.test(visibility)) {
      throw new TightwireError(
        'invalid_config',
        `Cannot store a file in "${directory}" as ${visibility}. Give plain folder names, and "private" or "public".`,
      )
    }
    const key = [...folders, toSegment(name)].join('/')
    await this.#uploads
      .diskNamed(disk)
      .put(key, { storage: this.#uploads.storage, id: this.id, size: this.size, type: this.type }, visibility)
    return key
  }

  toJSON(): UploadedFile {
    const { id, name, size, type, extension, width, height, previewUrl } = this
    return {
      id,
      name,
      size,
      type,
      extension,
      ...(width !== undefined && { width, height }),
      ...(previewUrl && { previewUrl }),
    }
  }
}
