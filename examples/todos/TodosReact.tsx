import type { ReactElement } from 'react'
import { useWire } from 'tightwire/react'
import { FILTERS } from './filters'
import type { Todos } from './todos'

export function TodosReact(): ReactElement {
  const { state, computed, errors, wire, set, local, setLocal } = useWire<typeof Todos, { note: string }>({ note: '' })
  return (
    <div className="stack">
      <form
        onSubmit={(event) => {
          event.preventDefault()
          wire.add()
        }}
      >
        <div className="row">
          <input
            value={state.draft}
            onChange={(event) => set('draft', event.target.value)}
            aria-label="New todo"
            aria-invalid={errors.has('draft')}
            placeholder="What needs doing?"
            autoComplete="off"
          />
          <button type="submit" className="primary">
            Add
          </button>
        </div>
        {errors.has('draft') && <p className="error">{errors.first('draft')}</p>}
      </form>
      <ul className="list">
        {computed.shown.map(({ id, label, done }) => (
          <li key={id} className={done ? 'row done' : 'row'}>
            <label className="row grow">
              <input type="checkbox" checked={done} onChange={(event) => wire.mark(id, event.target.checked)} />
              <span>{label}</span>
            </label>
            <button type="button" className="quiet" onClick={() => wire.remove(id)} aria-label={`Remove ${label}`}>
              ✕
            </button>
          </li>
        ))}
      </ul>
      <div className="row spread">
        <span className="muted">{computed.remaining} left</span>
        <span>
          {FILTERS.map((each) => (
            <button
              key={each}
              type="button"
              className="quiet"
              aria-pressed={state.filter === each}
              onClick={() => set('filter', each)}
            >
              {each}
            </button>
          ))}
        </span>
      </div>
      <label>
        A note that stays in this tab
        <input value={local.note} onChange={(event) => setLocal('note', event.target.value)} />
      </label>
    </div>
  )
}
