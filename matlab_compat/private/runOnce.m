function reply = runOnce(program, options, request)
%RUNONCE The reply to REQUEST from a Python that is started for it alone.
[folder, cleanup] = newFolder(); %#ok<ASGLU>
requestFile = [folder, filesep, 'request.mat'];
replyFile = [folder, filesep, 'reply.mat'];
save(requestFile, '-v6', '-struct', 'request');
[status, output] = runProgram(program, [options, ' matlab'], {requestFile, replyFile});
reason = regexp(output, 'magtense-cyl: error: ([^\r\n]*)', 'tokens', 'once');
if ~isempty(reason)
    error('magtense_cyl:error', '%s', reason{1});
elseif status ~= 0 || exist(replyFile, 'file') ~= 2
    error('magtense_cyl:engine', ['running %s failed with status %d:\n%s\n', ...
        'Set the environment variable MAGTENSE_CYL_PYTHON to a Python that has magtense-cyl.'], ...
        program, status, strtrim(output));
end
reply = load(replyFile);
end
