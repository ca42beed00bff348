// The English parser of chrono-node. The build puts it in a file of its own, which is loaded only for a date phrase.
// It is bundled because the package is some megabytes, nearly all of them other languages.
export { parse } from 'chrono-node/en';
