import { connect, h, readResource, supports } from "inlay-mcp/browser";
import type app from "../index.ts";

const widget = await connect<typeof app, "resource">();
const output = h("div", { role: "status" });

function showPicture() {
  // Allowed because the widget lists this origin in csp.resource.
  const src = "https://www.w3.org/html/logo/downloads/HTML5_Badge_128.png";
  const onerror = () => output.replaceChildren("The picture could not be loaded.");
  output.replaceChildren(h("img", { src, alt: "The W3C's HTML5 badge", width: 64, height: 64, onerror }));
}

async function read() {
  const [resource] = await readResource(widget, "ui://widget/resource.html");
  output.replaceChildren(`This widget's own HTML is ${resource?.text?.length} characters long.`);
}

function draw() {
  widget.render(
    h(
      "div",
      { class: "stack" },
      h(
        "div",
        { class: "row", style: "flex-wrap:wrap" },
        h("button", { onclick: showPicture }, "Load a picture"),
        supports(widget, "resources") && h("button", { onclick: read }, "Read a resource"),
      ),
      output,
    ),
  );
}

// ChatGPT may say what it supports only after the first drawing.
widget.on("context", draw);
draw();
