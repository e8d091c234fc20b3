import { TightwireError } from '../protocol/error'
import { applyChanges } from '../protocol/paths'
import { type Merge, SNAPSHOT_VERSION, type SnapshotData } from '../protocol/snapshot'
import type { Signer } from './environment'

/** Signs data as `<version>.<signature>.<JSON>`. */
export function seal(signer: Signer, purpose: string, data: unknown): string {
  const json = JSON.stringify(data)
  return `${SNAPSHOT_VERSION}.${signer.sign(purpose, `${SNAPSHOT_VERSION}.${json}`)}.${json}`
}

const altered = (): TightwireError =>
  new TightwireError(
    'invalid_snapshot',
    'The snapshot was altered, or signed with a key that this app does not have.',
    {
      status: 419,
    },
  )

/** The reverse of {@link seal}. Nothing is parsed until the signature holds. */
function unseal<T>(signer: Signer, purpose: string, signed: string): T {
  const [head, version, signature] = /^(\d{1,4})\.([\w-]{1,128})\./.exec(signed) ?? []
  if (!head || !signature) throw altered()
  const json = signed.slice(head.length)
  if (!signer.verify(purpose, `${version}.${json}`, signature)) throw altered()
  if (version !== SNAPSHOT_VERSION) {
    throw new TightwireError(
      'expired_snapshot',
      `The snapshot has format ${version}, which this release cannot read.`,
      {
        status: 419,
      },
    )
  }
  return JSON.parse(json)
}

/** Opens a snapshot, with the changes of commits that ran beside the queue laid over it. */
export function openSnapshot(signer: Signer, snapshot: string, merges: string[] = []): SnapshotData {
  let data = unseal<SnapshotData>(signer, 'snapshot', snapshot)
  for (const signed of merges) {
    const merge = unseal<Merge>(signer, 'merge', signed)
    if (merge.of !== data.id) throw altered()
    data = applyChanges(data, merge.changes)
  }
  return data
}
