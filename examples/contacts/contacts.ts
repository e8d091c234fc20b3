import { abort, component, type ErrorBag, field, form, type Html, html, region } from 'tightwire'
import { z } from 'zod'
import { contacts } from './store'

const Phone = z.object({
  id: z.string(),
  number: z.string().regex(/^\+?[\d ()-]{5,20}$/, 'Enter a phone number, such as +47 5550 0100.'),
})

/** One form creates and edits. `id` is locked, so the browser cannot aim it at another contact. */
export const ContactForm = form({
  id: field(z.number().nullable(), null, { locked: true }),
  name: field(z.string().trim().min(2), ''),
  email: field(z.email(), ''),
  age: field(z.int().min(0).max(130).nullable(), null),
  phones: field(z.array(Phone).max(5), []),
}).rules(({ values }) => ({
  email: z.string().refine((email) => !contacts.isTaken(email, values.id), 'Another contact has this address.'),
}))

const input = (errors: ErrorBag, path: string, label: string, mode = 'text'): Html => html`<div class="grow">
  <label>${label}<input wire:model.live="${path}" inputmode="${mode}" aria-describedby="${path}-error" autocomplete="off"></label>
  <p class="error" id="${path}-error">${errors.first(path)}</p>
</div>`

export const Contacts = component('contacts')
  .props({ view: z.enum(['html', 'react']).default('html') })
  .state({ contact: ContactForm })
  .action('edit', [z.number()], ({ forms }, id) =>
    forms.contact.fill(contacts.all().find((each) => each.id === id) ?? abort(404)),
  )
  .action('addPhone', ({ state }) => void state.contact.phones.push({ id: crypto.randomUUID(), number: '' }))
  .action('removePhone', [z.string()], ({ state }, id) => {
    state.contact.phones = state.contact.phones.filter((phone) => phone.id !== id)
  })
  .action('cancel', ({ forms }) => forms.contact.reset())
  .action('save', async ({ forms, flash }) => {
    const contact = await forms.contact.validate()
    contacts.save(contact)
    forms.contact.reset()
    flash('status', `Saved ${contact.name}.`)
  })
  .render(({ props, state: { contact }, errors, flashes }) => {
    const serverForm = html`<form class="stack" wire:submit="save" novalidate>
      ${input(errors, 'contact.name', 'Name')}
      ${input(errors, 'contact.email', 'Email', 'email')}
      ${input(errors, 'contact.age', 'Age (optional)', 'numeric')}
      ${contact.phones.map(
        ({ id }, i) => html`<div class="row phone" wire:key="${id}">
          ${input(errors, `contact.phones.${i}.number`, `Phone ${i + 1}`, 'tel')}
          <button type="button" class="quiet" wire:click="removePhone(${id})" aria-label="Remove phone ${i + 1}">✕</button>
        </div>`,
      )}
      <div class="row wrap">
        ${contact.phones.length < 5 && html`<button type="button" wire:click="addPhone">Add a phone</button>`}
        <span class="grow"></span>
        <button type="submit" class="primary">Save</button>
        <button type="button" wire:click="cancel">Cancel</button>
      </div>
    </form>`
    return html`<div>
      <h1>Contacts</h1>
      <p class="lead">One form definition with live validation, a repeating group and a unique check.
        This is its ${props.view === 'html' ? html`server HTML view; there is also a <a href="/contacts/react">React view</a>` : html`React view; there is also a <a href="/contacts">server HTML view</a>`}.</p>
      <p class="notice" role="status">${flashes.status}</p>
      <div class="columns">
        <section class="card">
          <h2>${contact.id === null ? 'New contact' : 'Edit contact'}</h2>
          ${props.view === 'html' ? serverForm : region('contact-form', { fallback: 'Loading…' })}
        </section>
        <section class="card">
          <h2>All contacts</h2>
          <ul class="list">
            ${contacts.all().map(
              ({ id, name, email, phones }) => html`<li class="row" wire:key="${id}">
                <span class="grow">${name}<br><span class="muted">${[email, ...phones.map((phone) => phone.number)].join(' · ')}</span></span>
                <button wire:click="edit(${id})" aria-label="Edit ${name}">Edit</button>
              </li>`,
            )}
          </ul>
        </section>
      </div>
    </div>`
  })
