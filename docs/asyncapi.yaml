asyncapi: 3.0.0
info:
  title: Backlight Twin
  version: "1"
  description: >-
    The MQTT side of a digital twin of LCD backlight units, as the service sees it: it sends states and events, and receives
    commands and telemetry. MQTT 3.1.1 and 5 both work. Numbers are in SI units and °C. Payloads may gain fields, so ignore
    those that you do not know.
defaultContentType: application/json

servers:
  tcp:
    host: 127.0.0.1:1883
    protocol: mqtt
    description: The embedded broker, at its default address. It asks for a name and password when the service has users.
  websocket:
    host: 127.0.0.1:8080
    pathname: /mqtt
    protocol: ws
    description: The same broker, for browsers.

channels:
  state:
    address: backlight/v1/units/{unit}/state
    description: On change (conflated) and on a heartbeat. An empty payload means that the unit was removed.
    parameters: &unit
      unit: { $ref: "#/components/parameters/unit" }
    messages:
      state: { name: state, payload: { $ref: schemas/state.schema.json } }
  events:
    address: backlight/v1/units/{unit}/events/{type}
    description: At least once, in order for each unit. (unit, seq) identifies an event, and seq has no gap.
    parameters:
      unit: { $ref: "#/components/parameters/unit" }
      type:
        enum: [detected, released, latched, fail, mode, command, warning, online, offline, diverged, converged, diagnosis]
    messages:
      event:
        name: event
        headers: { $ref: "#/components/schemas/trace" }
        payload: { $ref: schemas/event.schema.json }
  commands:
    address: backlight/v1/units/{unit}/commands
    description: A retained command is ignored.
    parameters: *unit
    messages:
      command:
        name: command
        headers: { $ref: "#/components/schemas/trace" }
        correlationId: { $ref: "#/components/correlationIds/id" }
        payload: { $ref: schemas/command.schema.json }
        examples:
          - payload: { id: c1, inject: { fault: led-open, channel: 2 } }
          - payload: { set: { pwm: { frequency: 200Hz, duty: 50% } } }
  replies:
    address: backlight/v1/units/{unit}/replies
    description: >-
      Sent once the command is stored or refused; also for an unknown unit or unreadable JSON. A stepped unit's reply holds its
      state and the new events.
    parameters: *unit
    messages:
      reply:
        name: reply
        correlationId: { $ref: "#/components/correlationIds/id" }
        payload: { $ref: schemas/reply.schema.json }
  telemetry:
    address: backlight/v1/units/{unit}/telemetry
    description: One sample, or an array of up to 1,000.
    parameters: *unit
    messages:
      sample: { name: sample, payload: { $ref: schemas/telemetry.schema.json } }
  fleetCommands:
    address: backlight/v1/fleet/commands
    description: A retained command is ignored.
    messages:
      fleetCommand:
        name: fleetCommand
        headers: { $ref: "#/components/schemas/trace" }
        correlationId: { $ref: "#/components/correlationIds/id" }
        payload: { $ref: schemas/fleet-command.schema.json }
        examples:
          - payload: { id: f1, select: { chip: BD81A74, percent: 10 }, inject: { fault: led-short, channel: 3 } }
  fleetReplies:
    address: backlight/v1/fleet/replies
    messages:
      fleetReply:
        name: fleetReply
        correlationId: { $ref: "#/components/correlationIds/id" }
        payload: { $ref: schemas/fleet-reply.schema.json }
  summary:
    address: backlight/v1/fleet/summary
    messages:
      summary: { name: summary, payload: { $ref: schemas/summary.schema.json } }
  alarm:
    address: backlight/v1/alarms/{unit}/{name}
    description: >-
      Retained while the alarm is active, and sent again when it is acknowledged or changes. When it clears, it is sent once
      more, not retained, and an empty payload follows that removes the retained message.
    parameters:
      unit: { $ref: "#/components/parameters/unit" }
      name: { description: "The name of a rule in the fleet file, or health." }
    messages:
      alarm: { name: alarm, payload: { $ref: schemas/alarm.schema.json } }
  nodeStatus:
    address: backlight/v1/nodes/{node}/status
    description: On an outside broker, offline is the node's last will.
    parameters:
      node: { description: The name of one running service. }
    messages:
      status: { name: status, contentType: text/plain, payload: { type: string, enum: [online, offline] } }

operations:
  sendState:
    action: send
    channel: { $ref: "#/channels/state" }
    bindings: &retained { mqtt: { qos: 1, retain: true } }
  sendEvent:
    action: send
    channel: { $ref: "#/channels/events" }
    bindings: { mqtt: { qos: 1 } }
  receiveCommand:
    action: receive
    channel: { $ref: "#/channels/commands" }
    reply:
      channel: { $ref: "#/channels/replies" }
  receiveTelemetry:
    action: receive
    channel: { $ref: "#/channels/telemetry" }
  receiveFleetCommand:
    action: receive
    channel: { $ref: "#/channels/fleetCommands" }
    reply:
      channel: { $ref: "#/channels/fleetReplies" }
  sendSummary:
    action: send
    channel: { $ref: "#/channels/summary" }
    bindings: *retained
  sendAlarm:
    action: send
    channel: { $ref: "#/channels/alarm" }
    bindings: *retained
  sendNodeStatus:
    action: send
    channel: { $ref: "#/channels/nodeStatus" }
    bindings: *retained

components:
  parameters:
    unit:
      description: 1 to 64 letters, digits, '-', '_', '.' or ':', beginning with a letter or digit.
  correlationIds:
    id: { location: "$message.payload#/id" }
  schemas:
    trace:
      type: object
      properties:
        traceparent:
          type: string
          description: W3C Trace Context, as an MQTT 5 user property. MQTT 3.1.1 clients use the payload's field.
