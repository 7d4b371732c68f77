export { module } from "./core/function-module.js";
