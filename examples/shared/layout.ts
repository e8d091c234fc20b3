import { html, type Layout } from 'tightwire'

export const EXAMPLES = [
  { path: '/', name: 'Todos' },
  { path: '/catalogue', name: 'Catalogue' },
  { path: '/contacts', name: 'Contacts' },
  { path: '/dashboard', name: 'Dashboard' },
  { path: '/gallery', name: 'Gallery' },
]

export const createLayout =
  (stylesheets: string[]): Layout =>
  ({ content, title, scripts, request }) => {
    const { pathname } = new URL(request.url)
    const isCurrent = (path: string): boolean => (path === '/' ? pathname === path : pathname.startsWith(path))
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
  <header class="site">
    <strong>Tightwire</strong>
    <nav aria-label="Examples">
      ${EXAMPLES.map(({ path, name }) => html`<a href="${path}" aria-current="${isCurrent(path) ? 'page' : null}">${name}</a>`)}
    </nav>
  </header>
  <main>${content}</main>
</body>
</html>`
  }
