// An edge node with one backlight, on Eclipse Tahu's own client. A test names each step in a command to the device.
// Usage: node tahu-edge-node.js BROKER_URL USER PASSWORD
const [serverUrl, username, password] = process.argv.slice(2);
const client = require("sparkplug-client").newClient({
  serverUrl, username, password, groupId: "plant", edgeNode: "gw-1", clientId: "tahu", keepalive: 600,
});

const device = "rig-1";
const metrics = [
  { name: "Supply", alias: 1, type: "Float", value: 12 },
  { name: "Air", alias: 2, type: "Int8", value: 25 },
  { name: "Fault", alias: 3, type: "Boolean", value: false },
  { name: "Pin 3", alias: 4, type: "UInt16", value: 1000 },
  { name: "Current 3", alias: 5, type: "Double", value: 0.05 },
];

function publishBirths() {
  client.publishNodeBirth({ timestamp: Date.now(), metrics: [{ name: "Node Control/Rebirth", type: "Boolean", value: false }] });
  client.publishDeviceBirth(device, { timestamp: Date.now(), metrics });
}

function change(name, value, options) {
  const metric = metrics.find(each => each.name === name);
  metric.value = value;
  const changed = { alias: metric.alias, type: metric.type, value };
  client.publishDeviceData(device, { timestamp: Date.now(), metrics: [changed] }, options);
}

const steps = {
  short: () => change("Pin 3", 4200),
  cool: () => change("Air", -12, { compress: true, algorithm: "GZIP" }),
  sag: () => change("Supply", 11.5, { compress: true }),
  lose: () => {
    metrics.find(each => each.name === "Fault").value = true;
    client.incrementSeqNum();
    change("Supply", 12.5);
  },
  die: () => client.publishDeviceDeath(device, { timestamp: Date.now() }),
  revive: () => client.publishDeviceBirth(device, { timestamp: Date.now(), metrics }),
};

client.on("birth", publishBirths);
client.on("dcmd", (_, payload) => steps[payload.metrics[0].name]());
client.on("ncmd", payload => {
  if (payload.metrics.some(metric => metric.name === "Node Control/Rebirth" && metric.value === true)) {
    console.log("asked for a rebirth");
    publishBirths();
  }
});
