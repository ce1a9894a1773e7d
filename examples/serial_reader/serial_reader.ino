// Reads the lines of:  edgethresh run --colour red --measure blobs --fov 62 -o serial:/dev/ttyUSB0
// and turns toward the target. It stops when there is none, no camera, or no word for a quarter of a second.

struct Sighting { float seq, x, y, area, yaw, pitch, offset, heading; };  // NAN where not measured

char line[96];
unsigned length = 0;
unsigned long heardAt = 0;
bool isDriving = false;

void drive(float left, float right) {  // set your motors here, from -1 to 1
  analogWrite(5, 128 + 127 * left);
  analogWrite(6, 128 + 127 * right);
  isDriving = left || right;
}

bool isWhole(char *star) {
  unsigned char sum = 0;
  for (char *c = line + 1; star && c < star; c++) sum ^= *c;
  return line[0] == '$' && star && strlen(star) == 3 && strtol(star + 1, NULL, 16) == sum;
}

float nextNumber(char *&rest) {
  rest += strcspn(rest, ",");
  if (*rest) rest++;
  return *rest == ',' || *rest == '*' || !*rest ? NAN : atof(rest);
}

void onLine() {
  if (!isWhole(strchr(line, '*'))) return;
  heardAt = millis();
  if (strncmp(line, "$SEE,", 5)) return drive(0, 0);
  char *c = line;
  Sighting seen = {nextNumber(c), nextNumber(c), nextNumber(c), nextNumber(c),
                   nextNumber(c), nextNumber(c), nextNumber(c), nextNumber(c)};
  float turn = isnan(seen.yaw) ? 0 : constrain(seen.yaw / 45, -1, 1);
  drive(turn, -turn);
}

void setup() {
  Serial.begin(115200);
  drive(0, 0);
}

void loop() {
  while (Serial.available()) {
    char c = Serial.read();
    if (c == '$') length = 0;
    if (c == '\n') {
      line[length] = 0;
      length = 0;
      onLine();
    } else if (length < sizeof line - 1) {
      line[length++] = c;
    }
  }
  if (isDriving && millis() - heardAt > 250) drive(0, 0);
}
