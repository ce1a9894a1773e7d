"""From a frame to a result: grey, preparation, the method, steadying and measurements."""
