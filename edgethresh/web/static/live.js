// Receives the live view over a WebSocket: one frame for each request, and none while the tab is hidden.

const TOO_MANY_VIEWERS = 1013;
export const RETRY_MS = 1000;
const SILENCE_MS = 3000;
const GIVE_UP_MS = 15000;

export function watch({ onConnect, onPacket, onDisconnect }) {
  let socket, timers = [];

  function schedule(...delayedActions) {
    timers.forEach(clearTimeout);
    timers = delayedActions.map(([delay, action]) => setTimeout(action, delay));
  }

  function drop() {
    schedule();
    if (socket) {
      socket.onopen = socket.onmessage = socket.onclose = null;
      socket.close();
    }
    socket = null;
  }

  // A device that loses power closes nothing, so silence also counts as a lost connection.
  const expectAnswer = () => schedule([SILENCE_MS, () => onDisconnect("away")], [GIVE_UP_MS, connect]);

  function connect() {
    drop();
    if (document.hidden) return;
    const mine = (socket = new WebSocket(new URL("api/live", location.href).href.replace(/^http/, "ws")));
    mine.binaryType = "arraybuffer";
    expectAnswer();
    mine.onopen = () => {
      mine.send("next");
      onConnect();
    };
    mine.onmessage = async ({ data }) => {
      const packet = await unpack(data);
      if (socket === mine && mine.readyState === WebSocket.OPEN) {
        mine.send("next");
        expectAnswer();
        onPacket(packet);
      }
      packet.frame?.picture.close();
      packet.frame?.mask.close();
    };
    mine.onclose = ({ code }) => {
      onDisconnect(code === TOO_MANY_VIEWERS ? "full" : "away");
      schedule([RETRY_MS, connect]);
    };
  }

  document.addEventListener("visibilitychange", connect);
  connect();
}

async function unpack(data) {
  const pictureStart = 4 + new DataView(data).getUint32(0, true);
  const packet = JSON.parse(new TextDecoder().decode(data.slice(4, pictureStart)));
  if (packet.frame) {
    const maskStart = pictureStart + packet.frame.pictureSize;
    const decode = (start, end) => createImageBitmap(new Blob([data.slice(start, end)]));
    [packet.frame.picture, packet.frame.mask] = await Promise.all([decode(pictureStart, maskStart), decode(maskStart)]);
  }
  return packet;
}
