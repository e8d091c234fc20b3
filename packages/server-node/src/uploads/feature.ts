import { TightwireError } from '@tightwire/core'
import {
  formatPath,
  getIn,
  type Keys,
  overlaps,
  type UploadedFile,
  type UploadGrant,
  type UploadVerdict,
} from '@tightwire/core/client'
import {
  type Breach,
  contains,
  Errors,
  type Feature,
  type Instance,
  type Leaf,
  leafAt,
  malformed,
  messageFor,
  schemaAt,
  typeOf,
  uploadsIn,
  write,
} from '@tightwire/core/host'
import { TemporaryFile } from './file'
import { inspect } from './inspect'
import { checkContent, checkSize, toBytes, type UploadAdapter, type UploadRules } from './schema'
import { createId } from './storage'
import { type Ticket, Uploads } from './uploads'

const SOURCE = '$upload'
const MAX_NAME = 255
const DEFAULT_MAX_SIZE = '12 MB'

interface Slot {
  leaf: Leaf
  path: Keys
  rules: UploadRules
  /** For a list: the most files that it takes. */
  most: number | undefined
}

const hasUploads = (leaf: Leaf): boolean => leaf.adapted && contains(leaf.schema, ({ kind }) => kind === 'upload')

/** The upload field at a path that the browser names. Anything else is refused. */
function slotAt({ plan, state }: Instance, path: unknown): Slot {
  if (!Array.isArray(path) || !path.every((key) => typeof key === 'string')) throw malformed('an upload needs a path')
  const leaf = leafAt(plan, path)
  let schema = leaf?.locked ? undefined : leaf?.schema
  for (const key of path.slice(leaf?.path.length)) schema &&= schemaAt(typeOf(schema), key)
  const type = schema && typeOf(schema)
  const isList = type?.kind === 'array'
  const adapter = (isList && type.item ? typeOf(type.item) : type)?.adapter
  if (!leaf || !type || adapter?.kind !== 'upload' || getIn(state, path.slice(0, -1)) == null) {
    throw new TightwireError(
      'unknown_field',
      `"${formatPath(path)}" is not an upload field of component "${plan.name}".`,
      { status: 400 },
    )
  }
  const bounds = (type.schema._zod.def.checks ?? []).map(
    ({ _zod: { def } }) => def as { check: string; maximum?: number; length?: number },
  )
  const most = isList ? Math.min(...bounds.map(({ maximum, length }) => maximum ?? length ?? Infinity)) : undefined
  return { leaf, path, rules: (adapter as UploadAdapter).rules, most }
}

function nameFrom(name: unknown): string {
  if (typeof name !== 'string') throw malformed("an upload needs the file's name")
  const characters = [...name.slice(0, 4096)]
  return characters.length > MAX_NAME
    ? `${characters.slice(0, MAX_NAME - 21).join('')}…${characters.slice(-20).join('')}`
    : name
}

const othersIn = (instance: Instance, { path }: Slot, id?: string): TemporaryFile[] =>
  ((getIn(instance.state, path) ?? []) as TemporaryFile[]).filter((file) => file.id !== id)

const checkCount = (instance: Instance, slot: Slot, id?: string): Breach | undefined =>
  slot.most !== undefined && othersIn(instance, slot, id).length >= slot.most
    ? { rule: 'fileCount', limit: slot.most }
    : undefined

/** Puts one file's problem in the error bag, under its field. */
function reject(instance: Instance, { path }: Slot, file: string, breach: Breach): { problem: string } {
  const problem = messageFor(instance, path, { ...breach, file })
  instance.local(Errors).add({ path, messages: [problem], source: SOURCE })
  return { problem }
}

async function checkAllowance(instance: Instance, uploads: Uploads, size: number): Promise<Breach | undefined> {
  const { visit, server, id } = instance
  const { perMinute = 120, temporarySpace = '20 GB' } = uploads.options
  const sender = server.signer.digest(
    visit.user === undefined ? `address:${visit.address ?? id}` : `user:${visit.user}`,
  )
  if ((await server.store.increment(`uploads:${sender}`, 1, 60)) > perMinute)
    return { rule: 'uploadRate', limit: perMinute }
  if ((await uploads.storage.usage()) + size > toBytes(temporarySpace)) return { rule: 'uploadSpace' }
}

/** Orders files that start in one millisecond. */
let started = 0

async function start(instance: Instance, slot: Slot, name: string, size: number): Promise<UploadGrant> {
  const { server, visit } = instance
  const uploads = Uploads.of(server)
  const { maxSize = DEFAULT_MAX_SIZE, seconds = 6 * 3600, chunkSize = 1_000_000 } = uploads.options
  const breach =
    checkSize(slot.rules, size, maxSize) ??
    checkCount(instance, slot) ??
    (await checkAllowance(instance, uploads, size))
  if (breach) return reject(instance, slot, name, breach)
  const id = createId(server.now(), started++, size, server.signer.randomId())
  const { session, target } = await uploads.storage.begin({ id, size }, { seconds, chunkSize })
  const content: Ticket = {
    id,
    size,
    session,
    component: instance.id,
    field: slot.leaf.name,
    route: instance.memo.route,
  }
  const ticket = uploads.sign('upload', content, server.userTag(visit), server.now() + seconds * 1000)
  return { ticket, target: await target(`${server.settings.base}/upload/${ticket}`) }
}

function ticketFor(instance: Instance, token: unknown, leaf?: Leaf): Ticket {
  const { server, visit, id } = instance
  const ticket = Uploads.of(server).open<Ticket>('upload', token, server.userTag(visit))
  if (ticket.component === id && (!leaf || ticket.field === leaf.name)) return ticket
  throw new TightwireError('forbidden', 'This upload belongs to another field.', { status: 403 })
}

async function finish(
  instance: Instance,
  slot: Slot,
  name: string,
  ticket: Ticket,
  receipts: string[],
): Promise<UploadVerdict> {
  const uploads = Uploads.of(instance.server)
  const { storage, options } = uploads
  const { id, size } = ticket
  const content = (await storage.complete(ticket, receipts)) && (await inspect(storage, id, size, name))
  // Another key of the same field may have other rules than the one that the ticket was given for.
  const breach: Breach | undefined = content
    ? (checkSize(slot.rules, size, options.maxSize ?? DEFAULT_MAX_SIZE) ??
      checkContent(slot.rules, content) ??
      checkCount(instance, slot, id))
    : { rule: 'fileIncomplete' }
  if (breach || !content) {
    await Promise.all([storage.abort(ticket), storage.remove(id)])
    return reject(instance, slot, name, breach as Breach)
  }
  const file = new TemporaryFile(
    uploads,
    { id, name, size, ...content } satisfies UploadedFile,
    instance.server.userTag(instance.visit),
  )
  const files =
    slot.most === undefined ? undefined : [...othersIn(instance, slot, id), file].sort((a, b) => (a.id < b.id ? -1 : 1))
  // The problems of other files are still true of a list, though a write would clear them.
  const errors = instance.local(Errors)
  const others = files ? errors.all().filter((entry) => entry.source === SOURCE && overlaps(slot.path, entry.path)) : []
  await write(instance, [{ leaf: slot.leaf, path: slot.path, input: (files ?? file) as never, received: file }])
  for (const entry of others) errors.add(entry)
  instance.local(Held).ids.add(id)
  return { id }
}

/** The files that the state has held during this request. Those that it no longer holds at the end are deleted. */
class Held {
  readonly ids = new Set<string>()
}

const idsIn = ({ plan, state }: Instance): string[] =>
  plan.leaves.filter(hasUploads).flatMap((leaf) => uploadsIn(leaf, state).map((file) => (file as TemporaryFile).id))

/** The calls by which the browser uploads. They come after the component's guards, as any call does. */
export const uploadsFeature: Feature = {
  applies: (plan) => plan.leaves.some(hasUploads),
  hooks: {
    prepare(instance) {
      Uploads.of(instance.server).startSweeping((error) => instance.server.failure(error, instance.visit))
      for (const id of idsIn(instance)) instance.local(Held).ids.add(id)
    },
    async sealing(instance) {
      // A commit beside the queue may be working on an older state.
      if (instance.commit?.aside) return
      const kept = idsIn(instance)
      const { storage } = Uploads.of(instance.server)
      for (const id of instance.local(Held).ids)
        if (!kept.includes(id))
          await storage.remove(id).catch((error) => instance.server.failure(error, instance.visit))
    },
  },
  calls: {
    $uploadStart(instance, { args: [path, name, size, index] }) {
      const file = nameFrom(name)
      if (!Number.isSafeInteger(size) || (size as number) < 0) throw malformed("an upload needs the file's size")
      const run = (): Promise<UploadGrant> => {
        const slot = slotAt(instance, path)
        if (index === 0)
          instance.local(Errors).remove((entry) => entry.source === SOURCE && overlaps(slot.path, entry.path))
        return start(instance, slot, file, size as number)
      }
      return { name: '$uploadStart', run }
    },
    $uploadFinish(instance, { args: [path, name, token, receipts] }) {
      const file = nameFrom(name)
      const run = (): Promise<UploadVerdict> => {
        const slot = slotAt(instance, path)
        return finish(
          instance,
          slot,
          file,
          ticketFor(instance, token, slot.leaf),
          Array.isArray(receipts) ? receipts.filter((each) => typeof each === 'string') : [],
        )
      }
      return { name: '$uploadFinish', run }
    },
    $uploadFail(instance, { args: [path, message] }) {
      const run = (): void =>
        void reject(instance, slotAt(instance, path), '', { rule: 'fileIncomplete', message: nameFrom(message) })
      return { name: '$uploadFail', run }
    },
    $uploadCancel(instance, { args: [token] }) {
      const ticket = ticketFor(instance, token)
      return { name: '$uploadCancel', renderless: true, run: () => Uploads.of(instance.server).storage.abort(ticket) }
    },
  },
}
