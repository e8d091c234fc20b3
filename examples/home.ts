import { component, html } from 'tightwire'
import { EXAMPLES } from './shared/examples'

export const Home = component('home').render(
  () => html`<div>
    <h1>Examples</h1>
    <p class="lead">Each is a few server components over one SQLite database, with no API and no client store.</p>
    <ul class="columns index">
      ${EXAMPLES.map(
        ({ path, name, about }) => html`<li class="card example">
          <h2><a href="${path}">${name}</a></h2>
          <p>${about}</p>
          <code class="muted">examples${path}</code>
        </li>`,
      )}
    </ul>
  </div>`,
)
