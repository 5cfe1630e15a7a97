// node-opcua as a SCADA uses it, through a relay that can be cut. It prints what it found as JSON.
// Arguments: the endpoint, the users' password, a folder for its certificate, and the outage in seconds.
const net = require("node:net");
const { once } = require("node:events");
const ua = require("node-opcua-client");
const { OPCUACertificateManager } = require("node-opcua-certificate-manager");

const [url, password, rootFolder, outage] = process.argv.slice(2);
const [TILT, ALARM] = ["m3.config.remote.cassegrain_tilt", "m3.storage_failing"];
const found = {};

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
async function until(condition) {
  while (!condition()) await sleep(20);
}

// While it is cut, the server is not told: what it sends is lost.
let cut = false;
const nearEnds = [];
const relay = net.createServer((near) => {
  if (cut) return near.destroy();
  const far = net.connect(new URL(url).port, "127.0.0.1");
  near.pipe(far, { end: false });
  far.on("data", (data) => near.destroyed || near.write(data));
  for (const end of [near, far]) end.on("error", () => {});
  nearEnds.push(near);
});

async function main() {
  await once(relay.listen(0, "127.0.0.1"), "listening");
  const client = ua.OPCUAClient.create({
    securityMode: ua.MessageSecurityMode.SignAndEncrypt,
    securityPolicy: ua.SecurityPolicy.Basic256Sha256,
    connectionStrategy: { maxRetry: -1, initialDelay: 100, maxDelay: 500 },
    defaultTransactionTimeout: 60000,
    requestedSessionTimeout: 120000,
    endpointMustExist: false,
    clientCertificateManager: new OPCUACertificateManager({
      rootFolder,
      automaticallyAcceptUnknownCertificate: true,
    }),
  });
  await client.connect(`opc.tcp://127.0.0.1:${relay.address().port}`);
  const logIn = (userName) => client.createSession({ type: ua.UserTokenType.UserName, userName, password });
  const session = await logIn("otto");
  const own = (await session.readNamespaceArray()).indexOf("urn:nasmyth:plc");
  const id = (path) => `ns=${own};s=${path}`;

  const whole = (await session.browse(id("m3"))).references.map((each) => each.nodeId.toString());
  session.requestedMaxReferencesPerNode = 7;
  const pages = [await session.browse(id("m3"))];
  while (pages.at(-1).continuationPoint)
    pages.push(await session.browseNext(pages.at(-1).continuationPoint, false));
  found.browse = { whole, pages: pages.map((page) => page.references.map((each) => each.nodeId.toString())) };
  found.spent = (await session.browseNext(pages[0].continuationPoint, false)).statusCode.name;
  session.requestedMaxReferencesPerNode = 0;

  const subscription = await session.createSubscription2({
    requestedPublishingInterval: 50,
    publishingEnabled: true,
  });
  const { subscriptionId } = subscription;
  async function watch(nodeId, attributeId, changed, filter) {
    const parameters = { samplingInterval: 0, queueSize: 1000, filter };
    const item = await subscription.monitor({ nodeId, attributeId }, parameters, ua.TimestampsToReturn.Both);
    return item.on("changed", changed);
  }
  const [values, linked, events] = [[], [], []];
  const tilt = await watch(id(TILT), ua.AttributeIds.Value, ({ value }) => values.push(value.value));
  const fields = [
    "EventId",
    "ConditionId",
    "ActiveState.Id",
    "ConfirmedState.Id",
    "SuppressedOrShelved",
    "Comment",
  ];
  const filter = ua.constructEventFilter(fields, ua.ofType("AlarmConditionType"));
  await watch(
    "i=2253",
    ua.AttributeIds.EventNotifier,
    (given) => events.push(given.map((v) => v.value)),
    filter,
  );
  await until(() => values.length > 0);

  cut = true;
  for (const near of nearEnds) near.destroy();
  console.log("cut"); // the test now changes the value, and raises the alarm
  await Promise.all([once(process.stdin, "data"), sleep(1000 * outage)]);
  cut = false;
  await until(
    () => values.at(-1) === 15 && events.length >= 2 && !client.isReconnecting && !session.isReconnecting,
  );
  found.values = [...values];
  found.active = events.map((event) => event[2]);
  found.sameSubscription = subscription.subscriptionId === subscriptionId;

  const call = async (objectId, methodId, ...inputArguments) =>
    session.call({ objectId, methodId, inputArguments });
  const method = (name) => ua.resolveNodeId(name);
  const shelve = (name, ...given) =>
    call(id(`${ALARM}:ShelvingState`), method(`ShelvedStateMachineType_${name}`), ...given);
  const time = (value) => ({ dataType: ua.DataType.Double, value });
  const [event, alarm] = events[0];
  found.alarm = [
    (await session.confirmCondition(alarm, event, "too early")).name,
    (await session.acknowledgeCondition(alarm, event, "seen")).name,
    (await session.confirmCondition(alarm, event, "mended")).name,
    (await session.addCommentCondition(alarm, event, "a new disk")).name,
    (await shelve("TimedShelve", time(1e12))).statusCode.name,
    (await shelve("Unshelve")).statusCode.name,
    (await shelve("TimedShelve", time(100))).statusCode.name,
  ];
  await until(() => events.length >= 7); // the last is the shelving's expiry
  found.events = events
    .slice(2)
    .map(([, , , confirmed, shelved, comment]) => [confirmed, shelved, comment.text ?? ""]);

  const clock = await watch(id("plc.time"), ua.AttributeIds.Value, () => linked.push(0));
  await clock.setMonitoringMode(ua.MonitoringMode.Sampling);
  found.linked = (await subscription.setTriggering(tilt, [clock], [])).addResults[0].name;
  found.items = (await session.getMonitoredItems(subscriptionId)).serverHandles.length;
  await sleep(200);
  const [reported, triggered] = [values.length, linked.length];
  await call("i=2253", method("Server_ResendData"), { dataType: ua.DataType.UInt32, value: subscriptionId });
  await until(() => values.length > reported && linked.length > triggered);

  found.transfers = [];
  for (const user of ["olga", "otto"]) {
    const other = await logIn(user); // on the same channel
    const { results } = await other.transferSubscriptions({
      subscriptionIds: [subscriptionId],
      sendInitialValues: true,
    });
    found.transfers.push(results[0].statusCode.name);
  }
  found.firstSession = (await session.read({ nodeId: id("m3.state") })).statusCode.name;
}

main().then(
  () => (console.log(JSON.stringify(found)), process.exit(0)),
  (error) => (console.error(error, found), process.exit(1)),
);
