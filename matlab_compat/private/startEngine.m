function engine = startEngine(program, options)
%STARTENGINE Start Python in the background, to answer the requests put in a new folder.
%   It ends when this process does, or when the result is cleared, which removes the folder.
[engine.folder, engine.cleanup] = newFolder();
% The login shell may be of any kind. It hands its place, and so its parent, to a POSIX one.
launch = 'exec /bin/sh -c ''%s "$PPID" </dev/null >/dev/null 2>&1 & echo "engine $!"''';
[~, output] = runProgram(program, [options, ' matlab --serve'], {engine.folder}, launch);
engine.pid = str2double(regexp(output, '(?<=engine )\d+', 'match', 'once'));
end
