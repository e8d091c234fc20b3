import { component, field, html, region, upload } from 'tightwire'
import { all, database, run } from '../shared/database'

database.exec('create table if not exists photos (id integer primary key, path text, name text)')

export const Gallery = component('gallery')
  .state({
    picked: field(upload({ count: 12, maxSize: '50 MB', types: ['jpg', 'png', 'gif', 'webp'] }).min(1), [], {
      label: 'A photo',
    }),
  })
  .action('save', async ({ validate, reset }) => {
    for (const photo of (await validate()).picked) {
      run('insert into photos values (null, ?, ?)', await photo.store('photos', { visibility: 'public' }), photo.name)
    }
    reset()
  })
  .render(({ state, errors }) => {
    const stored = all<{ id: number; path: string; name: string }>('select * from photos order by id desc')
    return html`<div>
      <h1>Gallery</h1>
      <p class="lead">Resumable uploads with previews, progress for each file, and cancel. A file is judged by its bytes, not its name.</p>
      <div class="columns">
        <form class="card stack" wire:submit="save">
          <h2>New photos</h2>
          <label class="drop" wire:upload="picked">Drop or paste photos here, or choose them<br>
            <input type="file" multiple accept="image/*" wire:model="picked">
          </label>
          ${region('gallery-queue')}
          <div role="alert">${errors.get('picked').map((message) => html`<p class="error">${message}</p>`)}</div>
          <ul class="photos" id="picked">
            ${state.picked.map(
              ({ id, name, previewUrl }) => html`<li wire:key="${id}">
                <img src="${previewUrl}" alt="">
                <div class="row"><span class="grow muted name">${name}</span>
                  <button type="button" class="quiet" wire:click="$removeUpload('picked', ${id})" aria-label="Remove ${name}">✕</button>
                </div>
              </li>`,
            )}
          </ul>
          <button class="primary">Add to the gallery</button>
        </form>
        <section class="card">
          <h2>Stored photos</h2>
          ${!stored.length && html`<p class="muted">None yet.</p>`}
          <ul class="photos" id="stored">${stored.map(({ id, path, name }) => html`<li wire:key="${id}"><img src="${`/${path}`}" alt="${name}"></li>`)}</ul>
        </section>
      </div>
    </div>`
  })
