import { TightwireError } from '../protocol/error'
import { type Keys, relocate } from '../protocol/paths'
import type { UploadGrant, UploadTarget, UploadVerdict } from '../protocol/uploads'
import type { ClientComponent } from './component'
import { cancelUploads } from './upload-members'
import type { PickedFile, Upload, UploadCallbacks, Uploader } from './upload-types'

export interface TransferOptions {
  onProgress(bytes: number): void
  /** Registers what to do if the upload is cancelled. */
  onCancel(listener: () => void): void
  /** What parts that have arrived were answered with. It lasts across retries. */
  receipts: string[]
}

/** Moves a file's bytes to its target, carrying on from an earlier try. It rejects with an error that a user can read. */
export type Transfer = (file: PickedFile, target: UploadTarget, options: TransferOptions) => Promise<void>

const DEFAULT_PARALLEL = 3
let keys = 0

class Refusal extends Error {}

/** One file, from when it is picked until it is in its field or dismissed. */
class Job {
  readonly key = ++keys
  sent = 0
  /** The file's id, once it is in its field. */
  id: string | undefined
  error: string | undefined
  cancelled = false
  #grant: { ticket: string; target: UploadTarget } | undefined
  #receipts: string[] = []
  /** Every byte is there. The target may be gone by now, if it was only the reply to the last call that was lost. */
  #arrived = false
  #stops: (() => void)[] = []
  readonly #release: () => void

  constructor(
    readonly component: ClientComponent,
    private path: Keys,
    readonly file: PickedFile,
    /** Its place among the files that were picked with it. */
    readonly index: number,
    retry: (job: Job) => Promise<void>,
    readonly onProgress: () => void,
  ) {
    let state = component.state
    const removers = [
      component.events.on('stop', () => this.cancel()),
      // The file follows its row, and goes with it.
      component.subscribe(() => {
        const moved = state === component.state ? this.path : relocate(this.path, state, component.state)
        state = component.state
        if (!moved) this.cancel()
        else if (`${moved}` !== `${this.path}`) {
          this.path = moved
          this.show({ path: moved })
        }
      }),
    ]
    this.#release = () => {
      for (const remove of removers) remove()
      component.uploads = component.uploads.filter(({ key }) => key !== this.key)
      component.changed()
    }
    const { name, size } = file
    const again = (): void => void (this.error && !this.cancelled && component.whileUploading(retry(this)))
    component.uploads = [
      ...component.uploads,
      { key: this.key, path, name, size, status: 'waiting', progress: 0, cancel: () => this.cancel(), retry: again },
    ]
  }

  show(change: Partial<Upload>): void {
    const { component } = this
    component.uploads = component.uploads.map((each) => (each.key === this.key ? { ...each, ...change } : each))
    component.changed()
  }

  cancel(): void {
    if (this.cancelled || this.id) return
    this.cancelled = true
    for (const stop of this.#stops.splice(0)) stop()
    this.#discard()
    this.#release()
  }

  #discard(): void {
    if (this.#grant)
      this.component.call('$uploadCancel', [this.#grant.ticket], { async: true, renderless: true, parting: true })
    this.#grant = undefined
  }

  async run(transfer: Transfer): Promise<void> {
    const { component, file } = this
    try {
      if (this.cancelled) return
      this.show({ status: 'uploading' })
      if (!this.#grant) {
        const grant = (await component.call('$uploadStart', [
          this.path,
          file.name,
          file.size,
          this.index,
        ])) as UploadGrant
        if (grant.problem !== undefined) throw new Refusal(grant.problem)
        this.#grant = grant
        this.#receipts = []
        this.#arrived = false
      }
      if (this.cancelled) return this.#discard()
      const { ticket, target } = this.#grant
      if (!this.#arrived)
        await transfer(file, target, {
          receipts: this.#receipts,
          onCancel: (stop) => this.#stops.push(stop),
          onProgress: (bytes) => {
            const [before, now] = [this.sent, bytes].map((count) => Math.floor((100 * count) / (file.size || 1)))
            this.sent = bytes
            if (now === before || this.cancelled) return
            this.show({ progress: now })
            this.onProgress()
          },
        }).catch((error) => {
          // A target that has expired or gone cannot be resumed.
          if (error.final) this.#grant = undefined
          throw error
        })
      this.#arrived = true
      if (this.cancelled) return
      const verdict = (await component.call('$uploadFinish', [
        this.path,
        file.name,
        ticket,
        this.#receipts,
      ])) as UploadVerdict
      this.#grant = undefined
      if (verdict.problem !== undefined) throw new Refusal(verdict.problem)
      this.id = verdict.id
      // It was cancelled too late to stop the call, so it is taken out again.
      if (this.cancelled) component.$wire.$removeUpload(this.path as never, verdict.id)
      else this.#release()
    } catch (error) {
      if (this.cancelled) return
      this.error = (error as Error).message
      // The ticket has expired, so a retry starts anew.
      if ((error as TightwireError).status === 403) this.#grant = undefined
      // The server cannot know of a transfer that failed, so it is told. It has the message of a file that it refused.
      if (!(error instanceof Refusal || error instanceof TightwireError))
        await component.call('$uploadFail', [this.path, this.error]).catch(() => {})
      this.show({ status: 'error', error: this.error })
    }
  }
}

/** The client's side of uploads, over whatever moves the bytes. A few files go at a time. */
export function createUploader(transfer: Transfer): Uploader {
  let running = 0
  const waiting: (() => void)[] = []

  async function run(job: Job): Promise<void> {
    job.error = undefined
    job.show({ status: 'waiting', error: undefined })
    if (running < (job.component.client.settings.parallel ?? DEFAULT_PARALLEL)) running++
    else await new Promise<void>((resolve) => waiting.push(resolve))
    await job.run(transfer)
    // The place passes straight to the next in line.
    const next = waiting.shift()
    if (next) next()
    else running--
  }

  return async (
    component,
    path,
    files,
    { finish, error, progress, cancelled, append = true }: UploadCallbacks = {},
  ) => {
    const isList = !!component.shape(path).item
    if (!files.length) return
    if (!isList || !append) cancelUploads(component, path)
    if (isList && !append) component.set(path, [], { live: false })
    const report = (): void => {
      const total = jobs.reduce((sum, { file }) => sum + file.size, 0)
      progress?.({
        detail: { progress: Math.floor((100 * jobs.reduce((sum, { sent }) => sum + sent, 0)) / (total || 1)) },
      })
    }
    const jobs = files
      .slice(0, isList ? undefined : 1)
      .map((file, index) => new Job(component, path, file, index, run, report))
    await Promise.all(jobs.map(run))
    const problem = jobs.find((job) => job.error && !job.cancelled)?.error
    if (problem) error?.(problem)
    else if (jobs.every((job) => job.cancelled)) cancelled?.()
    else finish?.(jobs.flatMap(({ id, cancelled: gone }) => (id && !gone ? [id] : [])))
  }
}
