import type { ReactElement } from 'react'
import { useWire } from 'tightwire/react'
import type { Contacts } from './contacts'

type Path = `contact.${'name' | 'email' | 'age' | `phones.${number}.number`}`

function Input({ path, label, mode }: { path: Path; label: string; mode?: 'email' | 'numeric' | 'tel' }): ReactElement {
  const { bind, errors } = useWire<typeof Contacts>()
  return (
    <div className="grow">
      <label>
        {label}
        <input {...bind(path)} inputMode={mode} aria-describedby={`${path}-error`} autoComplete="off" />
      </label>
      <p className="error" id={`${path}-error`}>
        {errors.first(path)}
      </p>
    </div>
  )
}

export function ContactForm(): ReactElement {
  const { state, wire } = useWire<typeof Contacts>()
  const { phones } = state.contact
  return (
    <form
      className="stack"
      noValidate
      onSubmit={(event) => {
        event.preventDefault()
        wire.save()
      }}
    >
      <Input path="contact.name" label="Name" />
      <Input path="contact.email" label="Email" mode="email" />
      <Input path="contact.age" label="Age (optional)" mode="numeric" />
      {phones.map(({ id }, i) => (
        <div className="row phone" key={id}>
          <Input path={`contact.phones.${i}.number`} label={`Phone ${i + 1}`} mode="tel" />
          <button
            type="button"
            className="quiet"
            onClick={() => wire.removePhone(id)}
            aria-label={`Remove phone ${i + 1}`}
          >
            ✕
          </button>
        </div>
      ))}
      <div className="row wrap">
        {phones.length < 5 && (
          <button type="button" onClick={() => wire.addPhone()}>
            Add a phone
          </button>
        )}
        <span className="grow" />
        <button type="submit" className="primary">
          Save
        </button>
        <button type="button" onClick={() => wire.cancel()}>
          Cancel
        </button>
      </div>
    </form>
  )
}
