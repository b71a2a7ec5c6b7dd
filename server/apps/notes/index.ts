import { defineApp, defineWidget } from "inlay-mcp";
import { commands } from "./commands.ts";
import { expire } from "./expiry.ts";
import { importNotes, saveFileAsNote, showNotesImport } from "./file-tools.ts";
import { home } from "./home.ts";
import { noteResource } from "./resource.ts";
import { listScenarios, noteScenarios, sample } from "./scenarios.ts";
import { showNote, showNotes } from "./show-tools.ts";
import { source } from "./source.ts";
import { migrations } from "./tables.ts";
import {
  createNote,
  deleteNote,
  listNotes,
  publishNote,
  restoreNote,
  revertNote,
  updateNote,
} from "./tools.ts";

// One program behind two widgets, so that each has a tool with which to fetch a result that the host lost.
const entry = new URL("./widgets/notes.ts", import.meta.url);

export default defineApp({
  name: "notes",
  instructions: "Notes: to answer from them, call search, read the best results with fetch, and cite them.",
  tools: [
    createNote,
    updateNote,
    revertNote,
    deleteNote,
    restoreNote,
    listNotes,
    showNotes,
    showNote,
    saveFileAsNote,
    publishNote,
    showNotesImport,
    importNotes,
  ],
  widgets: [
    defineWidget({
      id: "notes",
      title: "Notes",
      description: "The user's notes. They can search, read, write, edit and delete them here.",
      entry,
      displayModes: ["fullscreen"],
      scenarios: listScenarios,
    }),
    defineWidget({
      id: "note",
      title: "Note",
      description: "One note, whole. Its author can edit it here.",
      entry,
      displayModes: ["fullscreen"],
      scenarios: noteScenarios,
    }),
    defineWidget({
      id: "notes-import",
      title: "Import notes",
      description: "Uploads files or a folder as notes.",
      entry: new URL("./widgets/upload.ts", import.meta.url),
      displayModes: ["fullscreen"],
      scenarios: { typical: { data: {} } },
    }),
  ],
  resources: [noteResource],
  migrations,
  sample,
  commands,
  sources: [source],
  home,
  jobs: { expire },
});
