import { html, type Layout } from 'tightwire'
import { EXAMPLES } from './examples'

export const createLayout =
  (stylesheets: string[]): Layout =>
  ({ content, title, scripts, request }) => {
    const { pathname } = new URL(request.url)
    return html`<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${title} · Tightwire</title>
  <link rel="icon" href="data:,">
  ${stylesheets.map((href) => html`<link rel="stylesheet" href="${href}">`)}
  ${scripts}
</head>
<body>
  <a class="skip" href="#main">Skip to the content</a>
  <header class="site">
    <a class="brand" href="/">Tightwire</a>
    <nav class="examples" aria-label="Examples">
      ${EXAMPLES.map(({ path, name }) => html`<a href="${path}" aria-current="${pathname.startsWith(path) ? 'page' : null}">${name}</a>`)}
    </nav>
  </header>
  <main id="main">${content}</main>
</body>
</html>`
  }
