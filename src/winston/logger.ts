// OpenTelemetry patches the class when this path is required, so the entry point takes it from here.
import { Logger } from '../logger/logger';

export = Logger;
