export { type PageLinksOptions, pageLinks } from './links'
export { type CursorPage, type Page, paginate, paginateByCursor } from './paginate'
