import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target", "**/.venv"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser } },
  { files: ["tests/ui/*.js"], languageOptions: { globals: globals.node } },
];
