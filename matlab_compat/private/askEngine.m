function [reply, begun] = askEngine(engine, request, isWarm)
%ASKENGINE The engine's reply to REQUEST, or [] if it is gone; and whether it had BEGUN the work.
%   matlab/server.py describes the files. An engine that ISWARM has answered before.
reply = [];
begun = false;
call = tempname(engine.folder);
if ~strncmp(call, engine.folder, numel(engine.folder)) || ~opens([call, '.request'], 'w')
    return
end
save([call, '.request'], '-v6', '-struct', 'request');
opens([call, '.ready'], 'w');

start = tic();
nextCheck = 0.02;
while ~opens([call, '.reply'], 'r')
    waited = toc(start);
    if waited > nextCheck
        nextCheck = waited + min(waited, 0.5);
        alive = isRunning(engine.pid);
        begun = ~opens([call, '.ready'], 'r');
        % A process that ignores its requests is stopped, or has only inherited the number.
        if ~alive || (isWarm && ~begun && waited > 5)
            return
        end
    end
    pause(min(max(waited / 20, 3e-4), 0.02));
end
reply = load([call, '.reply'], '-mat');
opens([call, '.reply'], 'w');
end

function done = opens(file, mode)
% Open and close a file. Unlike `exist` and `delete`, this knows no cache, pattern or recycle bin.
id = fopen(file, mode);
done = id >= 0;
if done
    fclose(id);
end
end

function running = isRunning(pid)
if opens('/proc/self/stat', 'r')
    % A process that has died stays listed, as Z, where nothing collects orphans.
    id = fopen(sprintf('/proc/%d/stat', pid), 'r');
    running = id >= 0;
    if running
        running = ~isempty(regexp(fread(id, [1, 200], '*char'), '\) [^ZX] ', 'once'));
        fclose(id);
    end
else
    [status, ~] = system(sprintf('kill -0 %d', pid));
    running = status == 0;
end
end
