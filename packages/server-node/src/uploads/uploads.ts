import { type Server, TightwireError } from '@tightwire/core'
import { own, type UploadedFile } from '@tightwire/core/client'
import type { Route } from '@tightwire/core/host'
import { disk } from './disk'
import type { Size } from './schema'
import type { Disk, Storage, Transfer } from './storage'

/** The storage and the limits of uploads, for `createApp({ uploads })`. */
export interface UploadOptions {
  /** Where uploads wait, and where `store()` puts them by default: `disk()`, or `s3()` from `tightwire/s3`. */
  storage?: Disk
  /** More places for `store(directory, { disk })`. */
  disks?: Record<string, Disk>
  /** For fields that set none. The default is 12 MB. */
  maxSize?: Size
  /** The bytes in one request of a resumable upload. The default, 1,000,000, passes nginx's default limit. */
  chunkSize?: number
  /** How many files one page sends at a time. The default is 3. */
  parallel?: number
  /** How many files one user, or else one address, may start in a minute. The default is 120. */
  perMinute?: number
  /** The most that temporary files may take. The default is 20 GB. */
  temporarySpace?: Size
  /** How long a file has to arrive. The default is six hours. */
  seconds?: number
}

/** Leave to send one file to one field of one component. */
export interface Ticket extends Transfer {
  component: string
  field: string
  route?: Route | undefined
}

export interface Preview {
  id: string
  type: string
  size: number
}

const UPLOAD_VERSION = 1
const HOUR = 60 * 60 * 1000
const PREVIEW_WINDOW = HOUR / 2
const SAFE_MEDIA = /^(image\/(png|apng|jpeg|gif|webp|avif|bmp)|audio\/.*|video\/.*)$/

const registry = new WeakMap<Server, Uploads>()

/** An app's uploads: their settings, their storage, and the signed tokens that name them. */
export class Uploads {
  readonly storage: Storage
  private sweeper: NodeJS.Timeout | undefined

  constructor(
    readonly server: Server,
    readonly options: UploadOptions = {},
  ) {
    this.storage = (options.storage ?? disk())['~storage']
    registry.set(server, this)
  }

  static of(server: Server): Uploads {
    const uploads = registry.get(server)
    if (uploads) return uploads
    throw new TightwireError('invalid_config', 'upload() needs a server from createApp().')
  }

  diskNamed(name: string | undefined): Storage {
    const storage = name === undefined ? this.storage : own<Disk>(this.options.disks, name)?.['~storage']
    if (storage) return storage
    throw new TightwireError('invalid_config', `There is no disk "${name}" in createApp({ uploads: { disks } }).`)
  }

  /** Removes files that are a day old: now, and then hourly. Each process starts this when it first meets an upload field. */
  startSweeping(report: (error: unknown) => void): void {
    if (this.sweeper) return
    const sweep = (): unknown => this.storage.sweep(this.server.now() - 24 * HOUR).catch(report)
    this.sweeper = setInterval(sweep, HOUR).unref()
    sweep()
  }

  stopSweeping(): void {
    clearInterval(this.sweeper)
  }

  /** A token that fits in a URL, and works for one user until a time. */
  sign(purpose: 'upload' | 'preview', content: Ticket | Preview, user: string | undefined, expires: number): string {
    const text = Buffer.from(JSON.stringify({ v: UPLOAD_VERSION, ...content, user, expires })).toString('base64url')
    return `${text}.${this.server.signer.sign(purpose, text)}`
  }

  open<T extends Ticket | Preview>(purpose: 'upload' | 'preview', token: unknown, user: string | undefined): T {
    const [text = '', signature = ''] = typeof token === 'string' ? token.split('.') : []
    const content =
      this.server.signer.verify(purpose, text, signature) && JSON.parse(Buffer.from(text, 'base64url').toString())
    if (content?.v === UPLOAD_VERSION && content.user === user && content.expires > this.server.now()) return content
    throw new TightwireError('forbidden', `This ${purpose} has expired, or is not yours.`, { status: 403 })
  }

  previewUrl({ id, type, size }: UploadedFile, user: string | undefined): string | undefined {
    if (!SAFE_MEDIA.test(type)) return
    // The expiry moves in steps, so that the URL is the same from one render to the next.
    const expires = (Math.floor(this.server.now() / PREVIEW_WINDOW) + 2) * PREVIEW_WINDOW
    return `${this.server.settings.base}/preview/${this.sign('preview', { id, type, size }, user, expires)}`
  }
}
