// The controller's hints name methods, as a script would call them. A person is told the button instead.
import { label } from "./dom.js";

export const BUTTONS = {
  "set_manual(enabled=true)": "Manual",
  "set_manual(enabled=false)": "Automatic",
  "load_remote_config()": "Apply",
  "save_config()": "Store",
};

function button(_, calling, owner, name, given) {
  const title = BUTTONS[`${name}(${given})`] ?? label(name);
  return `${calling ? calling.replace("call", "press").replace("Call", "Press") : ""}${title}${owner ? ` of ${owner}` : ""}`;
}

export const plainly = (text) =>
  text
    .replace(/take over with plc\.take_control\([^)]*\)/, "press Take over")
    .replace(/\b([Cc]all (?:its )?)?(?:([a-z][\w.]*)\.)?([a-z]\w*)\(((?:\w+=\w+)?)\)/g, button);
