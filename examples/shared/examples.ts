/** What the index and the navigation list. The source of each is in the folder that its path names. */
export const EXAMPLES = [
  {
    path: '/todos',
    name: 'Todos',
    about: 'One component as server HTML, React and Vue, side by side, with one state between them.',
  },
  {
    path: '/catalogue',
    name: 'Catalogue',
    about: 'Nested components and events: dependent drop-downs filter a paginated table, and the URL follows.',
  },
  {
    path: '/contacts',
    name: 'Contacts',
    about: 'A form with live validation, a repeating group and a unique check, as server HTML and as React.',
  },
  {
    path: '/dashboard',
    name: 'Dashboard',
    about: 'Navigation without reloads, a lazy island, infinite scroll, a streamed answer and server push.',
  },
  {
    path: '/gallery',
    name: 'Gallery',
    about: 'Resumable uploads with previews, progress for each file, cancel and retry.',
  },
]
