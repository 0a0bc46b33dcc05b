// Requests to the server, one at a time. `channel.py` is the other end.

class Channel {
  static all = [];

  /** The page does not count as busy while it waits for one that is `inBackground`. */
  constructor(model, { inBackground = false } = {}) {
    this.model = model;
    this.waiting = new Map();
    this.sent = null;
    this.count = 0;
    if (!inBackground) Channel.all.push(this);
    model.properties.reply.change.connect(() => this.receive());
  }

  /**
   * A request replaces a waiting one with the same key, and its arguments are read only when it
   * is sent. However fast a slider moves, the server is therefore asked for its newest value alone.
   */
  ask(action, readArguments, onReply, key = action) {
    this.waiting.delete(key);
    this.waiting.set(key, { action, readArguments, onReply });
    this.sendNext();
  }

  sendNext() {
    if (!this.sent && this.waiting.size) {
      const [[key, request]] = this.waiting;
      this.waiting.delete(key);
      this.sent = request;
      const { action, readArguments } = request;
      this.model.request = JSON.stringify({ number: ++this.count, action, arguments: readArguments() });
    }
    byId("app").setAttribute("aria-busy", Channel.all.some((channel) => channel.sent));
  }

  receive() {
    try {
      const reply = JSON.parse(this.model.reply);
      applyChanges(this.model.document, reply.changes ?? []);
      this.sent.onReply(reply);
    } finally {
      this.sent = null;
      // Bokeh does not send changes that are made while it applies one of the server's.
      queueMicrotask(() => this.sendNext());
    }
  }
}
