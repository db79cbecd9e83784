function answer = isOctave()
%ISOCTAVE Whether this is GNU Octave rather than Matlab.
answer = exist('OCTAVE_VERSION', 'builtin') ~= 0;
end
