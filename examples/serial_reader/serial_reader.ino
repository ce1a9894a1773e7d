// Turns a two-wheeled robot toward the target that this command reports:
//
//   edgethresh run picam --colour red --measure blobs --fov 62 -o serial:/dev/ttyUSB0
//
// The robot stops when there is no target, when there is no camera, and when the lines stop coming.
// docs/serial.md describes the lines and the wiring.

const long BAUD = 115200;              // This is edgethresh's default. For another, add ?baud= to the port.
const unsigned long TIMEOUT_MS = 250;  // The motors stop after this long without a valid line.
const float FULL_TURN_DEGREES = 45;    // At this yaw the robot turns at full speed.

// The pins suit an L298N, an L293D or a TB6612. A driver with PWM and DIR inputs needs no `backwardPin`.
struct Motor { byte speedPin, forwardPin, backwardPin; };
const Motor LEFT = {5, 7, 8}, RIGHT = {6, 9, 10};

// The fields of a $SEE line. One that was not measured is NAN.
struct Sighting { float seq, x, y, area, yaw, pitch, offset, heading; };

char line[96];
byte length = 0;
unsigned long lastLineMs = 0;
bool isDriving = false;

// `speed` runs from -1 to 1. At 0 all three pins are low.
void setMotor(const Motor &motor, float speed) {
  digitalWrite(motor.forwardPin, speed > 0);
  digitalWrite(motor.backwardPin, speed < 0);
  analogWrite(motor.speedPin, 255 * fabs(speed));
}

void drive(float left, float right) {
  setMotor(LEFT, left);
  setMotor(RIGHT, right);
  isDriving = left != 0 || right != 0;
}

// A line is valid if it ends with * and the XOR of the bytes between $ and *, as two hex digits.
bool isValid(const char *text) {
  const char *star = strchr(text, '*');
  if (text[0] != '$' || !star || strlen(star) != 3) return false;
  byte checksum = 0;
  for (const char *c = text + 1; c < star; c++) checksum ^= *c;
  return strtol(star + 1, NULL, 16) == checksum;
}

// Moves `rest` past the next comma, and returns the number there.
float nextNumber(const char *&rest) {
  rest += strcspn(rest, ",");
  if (*rest) rest++;
  bool isEmpty = *rest == ',' || *rest == '*' || !*rest;
  return isEmpty ? NAN : atof(rest);
}

void onLine(const char *text) {
  if (!isValid(text)) return;
  lastLineMs = millis();
  if (strncmp(text, "$SEE,", 5) != 0) {  // It is $NONE or $OFF.
    drive(0, 0);
    return;
  }
  Sighting seen = {nextNumber(text), nextNumber(text), nextNumber(text), nextNumber(text),
                   nextNumber(text), nextNumber(text), nextNumber(text), nextNumber(text)};
  float turn = isnan(seen.yaw) ? 0 : constrain(seen.yaw / FULL_TURN_DEGREES, -1, 1);  // Right is positive.
  drive(turn, -turn);
}

void setUpMotor(const Motor &motor) {
  pinMode(motor.speedPin, OUTPUT);
  pinMode(motor.forwardPin, OUTPUT);
  pinMode(motor.backwardPin, OUTPUT);
}

void setup() {
  setUpMotor(LEFT);
  setUpMotor(RIGHT);
  drive(0, 0);
  Serial.begin(BAUD);
}

void loop() {
  if (Serial.available()) {
    char c = Serial.read();
    if (c == '$') length = 0;  // A new line starts here, even if the last one was cut short.
    if (c == '\n') {
      line[length] = 0;
      length = 0;
      onLine(line);
    } else if (length < sizeof line - 1) {
      line[length++] = c;
    }
  }
  if (isDriving && millis() - lastLineMs > TIMEOUT_MS) drive(0, 0);
}
