export { toJsonText as toJson } from './json-text';
