/** The terminal's two sounds. A browser plays none until its page has had a click or a key. */

import { render } from "../../lib/dom.js";
import { button } from "../shared/fields.js";
import { member, repaint } from "../state.js";

const MUTED = `muted ${member.name}`;
/** A rising chime and a falling buzz, which differ even across a loud crowd. */
const SOUNDS = {
  offer: { wave: "sine", volume: 0.5, hertz: [784, 988, 1319] },
  change: { wave: "square", volume: 0.2, hertz: [587, 392, 587, 392] },
};
const NOTE_SECONDS = 0.16;
const SILENT = 0.001;

const endsAt = { offer: 0, change: 0 };
let audio = null;
let muted = !!localStorage.getItem(MUTED);

/** Many at once make one sound, and the two kinds take turns. */
export function play(name) {
  if (!isOn() || endsAt[name] > audio.currentTime) return;
  const { wave, volume, hertz } = SOUNDS[name];
  let at = Math.max(audio.currentTime, ...Object.values(endsAt));
  for (const frequency of hertz) {
    const [tone, fading] = [new OscillatorNode(audio, { type: wave, frequency }), new GainNode(audio)];
    fading.gain.setValueAtTime(volume, at).exponentialRampToValueAtTime(SILENT, at + 2 * NOTE_SECONDS);
    tone.connect(fading).connect(audio.destination);
    tone.start(at);
    tone.stop(at + 2 * NOTE_SECONDS);
    at += NOTE_SECONDS;
  }
  endsAt[name] = at;
}

export function switchSound() {
  muted = isOn();
  localStorage.setItem(MUTED, muted ? "yes" : "");
}

export function paintSound() {
  const why = muted ? "Muted" : "The browser plays nothing until you click or press a key";
  render(
    document.getElementById("sound"),
    button(isOn() ? "Sound on" : "Sound off", switchSound, {
      class: ["quiet", !isOn() && "warn"],
      title: `${isOn() ? "Mute" : why} (Alt+Z)`,
    }),
  );
}

function isOn() {
  return !muted && audio?.state === "running";
}

function wake() {
  audio ??= Object.assign(new AudioContext(), { onstatechange: repaint });
  if (audio.state !== "running") audio.resume();
}

// On the window, so that `switchSound` still sees the sound as it was before its own click or key.
for (const type of ["click", "keydown"]) addEventListener(type, wake);
