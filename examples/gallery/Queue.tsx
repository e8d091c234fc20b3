import type { ReactElement } from 'react'
import { useUpload } from 'tightwire/react'
import type { Gallery } from './gallery'

/** The files that are on their way. The input that picks them is in the server's HTML. */
export function Queue(): ReactElement {
  const { pending } = useUpload<typeof Gallery>('picked')
  return (
    <ul className="list">
      {pending.map(({ key, name, status, progress, cancel, retry }) => (
        <li key={key} className="row">
          <span className="grow name">{name}</span>
          {status === 'error' ? (
            <button type="button" className="quiet" onClick={retry} aria-label={`Retry ${name}`}>
              Retry
            </button>
          ) : (
            <progress max={100} value={progress} aria-label={name} />
          )}
          <button type="button" className="quiet" onClick={cancel} aria-label={`Cancel ${name}`}>
            ✕
          </button>
        </li>
      ))}
    </ul>
  )
}
