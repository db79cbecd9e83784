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
% A value in types that both sides read. A handle or object becomes its class name, which the
% engine ignores in a field that it does not need and refuses anywhere else.
if isnumeric(value) || islogical(value)
    value = full(value);
elseif isstruct(value)
    value = reshape(cell2struct(plain(struct2cell(value(:))), fieldnames(value), 1), size(value));
elseif iscell(value)
    odd = ~cellfun('isclass', value, 'double') & ~cellfun('isclass', value, 'int32');
    value(odd) = cellfun(@plain, value(odd), 'UniformOutput', false);
elseif ischar(value) || isa(value, 'string')
    value = char(value);
else
    value = ['<', class(value), '>'];
end
end

function removeFolder(folder)
if isOctave()
    confirm_recursive_rmdir(false, 'local');
end
[~] = rmdir(folder, 's');
end
