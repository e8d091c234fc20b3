import { randomUUID } from 'node:crypto'
import { createWriteStream } from 'node:fs'
import { chmod, link, mkdir, open, readdir, rename, rm, stat, writeFile } from 'node:fs/promises'
import { dirname, join, resolve } from 'node:path'
import type { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { TightwireError } from '@tightwire/core'
import { type Disk, readId, type Storage, type StoredSource, type Transfer, type Visibility } from './storage'

/** The options of {@link disk}. */
export interface DiskOptions {
  /** Stored files go under `private/` and `public/` in this folder. The default is `storage`. */
  root?: string
  /** The folder of temporary files. The default is `tmp` in `root`. */
  temporary?: string
}

/** An upload that has been quiet for this long counts for what it has sent, and no longer for what it promised. */
const RESERVATION = 10 * 60 * 1000

export const isFull = (error: unknown): boolean =>
  /^(ENOSPC|EDQUOT)$/.test((error as NodeJS.ErrnoException)?.code ?? '')
export const FULL_MESSAGE = 'The server has no space left for this file.'

function explain(error: unknown): never {
  throw isFull(error) ? new TightwireError('storage_full', FULL_MESSAGE, { status: 507, cause: error }) : error
}

class LocalStorage implements Storage {
  private readonly root: string
  private readonly incoming: string
  private readonly received: string
  private tus: Promise<(request: Request, id: string) => Promise<Response>> | undefined

  constructor({ root = 'storage', temporary = join(root, 'tmp') }: DiskOptions) {
    this.root = resolve(root)
    this.incoming = resolve(temporary, 'incoming')
    this.received = resolve(temporary, 'received')
  }

  async begin({ id }: Transfer, { chunkSize }: { chunkSize: number }): ReturnType<Storage['begin']> {
    for (const folder of [this.incoming, this.received])
      await mkdir(folder, { recursive: true, mode: 0o700 }).catch(explain)
    await writeFile(join(this.incoming, id), '', { mode: 0o600 }).catch(explain)
    return { target: (url) => ({ kind: 'tus', url, chunkSize }) }
  }

  async receive(request: Request, { id }: Transfer): Promise<Response> {
    this.tus ??= import('./tus').then(({ createTus }) => createTus(this.incoming))
    return (await this.tus)(request, id)
  }

  async complete({ id, size }: Transfer): Promise<boolean> {
    const path = join(this.incoming, id)
    if ((await stat(path).catch(() => undefined))?.size === size) await rename(path, join(this.received, id))
    return this.has(id)
  }

  abort({ id }: Transfer): Promise<void> {
    return rm(join(this.incoming, id), { force: true })
  }

  has(id: string): Promise<boolean> {
    return stat(join(this.received, id)).then(
      () => true,
      () => false,
    )
  }

  async read(id: string, range?: { start: number; end: number }): Promise<Readable> {
    return (await open(join(this.received, id))).createReadStream(range)
  }

  remove(id: string): Promise<void> {
    return rm(join(this.received, id), { force: true })
  }

  /** Our own files in a folder. Whatever else is there is left alone. */
  private async list(folder: string): Promise<{ path: string; time: number; size: number }[]> {
    const names = await readdir(folder).catch(() => [])
    return names.flatMap((name) => {
      const facts = readId(name)
      return facts ? [{ path: join(folder, name), ...facts }] : []
    })
  }

  async usage(): Promise<number> {
    let total = (await this.list(this.received)).reduce((sum, { size }) => sum + size, 0)
    for (const { path, size } of await this.list(this.incoming)) {
      const stats = await stat(path).catch(() => undefined)
      if (stats) total += Date.now() - stats.mtimeMs < RESERVATION ? size : stats.size
    }
    return total
  }

  async sweep(before: number): Promise<void> {
    for (const folder of [this.incoming, this.received]) {
      for (const { path, time } of await this.list(folder)) if (time < before) await rm(path, { force: true })
    }
  }

  async put(key: string, { storage, id }: StoredSource, visibility: Visibility): Promise<void> {
    const path = join(this.root, visibility, key)
    // The file gets its name only once it is whole.
    const partial = join(dirname(path), `.${randomUUID()}.partial`)
    const copy = async (): Promise<void> =>
      pipeline(await storage.read(id), createWriteStream(partial, { mode: 0o600 }))
    try {
      await mkdir(dirname(path), { recursive: true })
      // A link takes no time and no space. A public file has other permissions, which a link would share.
      await (storage instanceof LocalStorage && visibility === 'private'
        ? link(join(storage.received, id), partial).catch(copy)
        : copy())
      await chmod(partial, visibility === 'public' ? 0o644 : 0o600)
      await rename(partial, path)
    } catch (error) {
      explain(error)
    } finally {
      await rm(partial, { force: true })
    }
  }
}

/**
 * Keeps uploads on the local disk. It is the default.
 *
 * @example
 * createApp({ uploads: { storage: disk({ root: '/var/lib/shop' }) } })
 */
export const disk = (options: DiskOptions = {}): Disk => ({ '~storage': new LocalStorage(options) })
