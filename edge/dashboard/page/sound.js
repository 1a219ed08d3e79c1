// The chair's tunes, and spoken cues. A browser allows sound only after a click or a key.

import { byId, setText } from "./dom.js";

let context = null;
let on = false;
let lastPlayed = null;

function turn(wanted) {
  on = wanted;
  context ??= new AudioContext();
  byId("sound").setAttribute("aria-pressed", on);
  setText("sound", on ? "Sound: on" : "Sound: off");
}

export const toggleSound = () => turn(!on);

// The first button of a task switches the sound on, unless someone has chosen already.
export function wakeSound() {
  if (!context) turn(true);
}

function playNotes(notes) {
  let at = context.currentTime;
  for (const [frequency, seconds] of notes) {
    const tone = new OscillatorNode(context, { frequency, type: "triangle" });
    tone.connect(new GainNode(context, { gain: 0.4 })).connect(context.destination);
    tone.start(at);
    tone.stop(at + seconds);
    at += seconds + 0.06;
  }
}

function say(words) {
  // Some voices are made on a company's server. Nothing may leave this machine.
  const voice = window.speechSynthesis?.getVoices().find((one) => one.localService && one.lang.startsWith("en"));
  if (voice) speechSynthesis.speak(Object.assign(new SpeechSynthesisUtterance(words), { voice }));
}

export function play(sounds) {
  const newest = sounds.at(-1);
  if (on && newest && lastPlayed !== null && newest.number !== lastPlayed) {
    playNotes(newest.notes);
    if (newest.words) say(newest.words);
  }
  lastPlayed = newest?.number ?? 0;
}
