import { channelOf, type Done, ObjectChannel } from '../../core/object-channel';
import { type Info, levelOf } from '../../core/record/info';
import { type AnyTransport, isStream, nameOf } from '../../core/transport';
import { uncaptured } from '../../util/console';
import { BackgroundChannel } from './background';
import { WinstonChannel } from './winston-channel';

/** Calls `log(level, message, meta, callback)`, as winston 2 did. As in winston 3, the callback is not waited for. */
class Version2Channel extends BackgroundChannel {
  constructor(transport: AnyTransport) {
    super(transport);
    const advice = 'Consider upgrading it, so that its log method takes (info, callback).';
    uncaptured('error')(`${nameOf(transport)} is a legacy winston transport. ${advice}`);
  }

  protected override call(info: Info, done: Done): void {
    (this.transport.log as (...values: unknown[]) => void)(levelOf(info), info.message, info, done);
    done();
  }
}

/** The channel through a transport's public methods, of the kind that they call for. */
export function foreignChannelOf(transport: AnyTransport): ObjectChannel {
  const Kind = transport.log!.length > 2 ? Version2Channel : isStream(transport) ? WinstonChannel : ObjectChannel;
  return channelOf(transport, () => new Kind(transport));
}
