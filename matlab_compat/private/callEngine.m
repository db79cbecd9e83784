function varargout = callEngine(name, varargin)
%CALLENGINE Call a function of the Python package, through two .mat files in a new folder.
%   Its errors and warnings become errors and warnings here.
folder = tempname();
[made, message] = mkdir(folder);
if ~made || ~isempty(message)
    error('magtense_cyl:engine', 'cannot make the temporary folder %s: %s', folder, message);
end
cleanup = onCleanup(@() removeFolder(folder));
requestFile = [folder, filesep, 'request.mat'];
replyFile = [folder, filesep, 'reply.mat'];

request.version = 1;
request.name = name;
request.args = cellfun(@plain, varargin, 'UniformOutput', false);
save(requestFile, '-v6', '-struct', 'request');

[program, options] = findEngine();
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
for k = 1:numel(reply.warningIds)
    warning(reply.warningIds{k}, '%s', reply.warningTexts{k});
end
varargout = reply.results;
end

function value = plain(value)
% Sparse and diagonal matrices and ranges, as ordinary arrays.
if isnumeric(value)
    value = full(value);
end
end

function removeFolder(folder)
if isOctave()
    confirm_recursive_rmdir(false, 'local');
end
[~] = rmdir(folder, 's');
end
